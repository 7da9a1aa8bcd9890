package infer

import (
	"math/rand/v2"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
)

// A stratum is a variable or a mode of a role.
type stratum struct {
	term   *Term
	inMode [][]blocks.Span // by member, if it is a mode
	twins  []int           // the strata of the other side whose value is worth matching
}

// episode returns the span of one of a member's values, or of its times in the mode.
func (st *stratum) episode(m *member, r *rand.Rand) (s blocks.Span, v value.Value, ok bool) {
	if st.term == nil {
		if spans := st.inMode[m.place]; len(spans) > 0 {
			return spans[r.IntN(len(spans))], v, true
		}
	} else if c := m.columns[st.term.local.slot]; len(c.States) > 0 {
		i := r.IntN(len(c.States))
		return span(m, c, i), c.Values[i], true
	}
	return s, v, false
}

// match returns a span that overlaps a window, in which a member is in the mode
// or has a value. It looks at a few from a given turn on.
func (st *stratum) match(m *member, window blocks.Span, v value.Value, turn int) (blocks.Span, bool) {
	const looks = 8
	if st.term == nil {
		if spans := overlapping(st.inMode[m.place], window); len(spans) > 0 {
			return spans[turn%len(spans)], true
		}
		return blocks.Span{}, false
	}
	c := m.columns[st.term.local.slot]
	from, to := max(c.Index(window.From), 0), c.Index(window.To)
	if st.term.rises > 0 && st.term.falls == 0 && from <= to {
		turn, _ = slices.BinarySearchFunc(c.Values[from:to+1], v, value.Compare)
	}
	for n := range min(to-from+1, looks) {
		if i := from + (turn+n)%(to-from+1); value.Same(c.Values[i], v) {
			return span(m, c, i), true
		}
	}
	return blocks.Span{}, false
}

func (s *sampler) stratify(side int) {
	r := s.roles[side]
	for _, t := range s.copies[side][:r.fields] {
		if t.leader == nil && !t.cause && (t.changes > 0 || t.identity || t.local.slot == 0) {
			s.strata[side] = append(s.strata[side], stratum{term: t})
		}
	}
	for i := range r.modes {
		if !r.sampled {
			s.strata[side] = append(s.strata[side], stratum{inMode: r.inMode[i]()})
		}
	}
}

func (s *sampler) findTwins() {
	for side := range s.roles {
		for i := range s.strata[side] {
			st := &s.strata[side][i]
			for k, other := range s.strata[1-side] {
				switch {
				case st.term == nil || other.term == nil:
					if s.roles[0] == s.roles[1] && i == k {
						st.twins = append(st.twins, k)
					}
				case st.term.refersTo(other.term), isAlike(st.term, other.term) && !st.term.identity:
					st.twins = append(st.twins, k)
				}
			}
		}
	}
}
