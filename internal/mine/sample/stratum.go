package sample

import (
	"math/rand/v2"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A stratum is a variable or a mode of a role.
type stratum struct {
	term   *structure.Term
	inMode [][]blocks.Span // by member, if it is a mode
	twins  []int           // the strata of the other side whose value is worth matching
}

// episode returns the span of one of a member's values, or of its times in the mode.
func (st *stratum) episode(m *structure.Member, r *rand.Rand) (s blocks.Span, v value.Value, ok bool) {
	if st.term == nil {
		if spans := st.inMode[m.Place]; len(spans) > 0 {
			return spans[r.IntN(len(spans))], v, true
		}
	} else if c := m.Columns[st.term.Local.Slot]; len(c.States) > 0 {
		i := r.IntN(len(c.States))
		return structure.SpanOf(m, c, i), c.Values[i], true
	}
	return s, v, false
}

// match returns a span that overlaps a window, in which a member is in the mode
// or has a value. It looks at a few from a given turn on.
func (st *stratum) match(m *structure.Member, window blocks.Span, v value.Value, turn int) (blocks.Span, bool) {
	const looks = 8
	if st.term == nil {
		if spans := structure.Overlapping(st.inMode[m.Place], window); len(spans) > 0 {
			return spans[turn%len(spans)], true
		}
		return blocks.Span{}, false
	}
	c := m.Columns[st.term.Local.Slot]
	from, to := max(c.Index(window.From), 0), c.Index(window.To)
	if st.term.Rises > 0 && st.term.Falls == 0 && from <= to { // the values are sorted
		turn, _ = slices.BinarySearchFunc(c.Values[from:to+1], v, value.Compare)
	}
	for n := range min(to-from+1, looks) {
		if i := from + (turn+n)%(to-from+1); value.Same(c.Values[i], v) {
			return structure.SpanOf(m, c, i), true
		}
	}
	return blocks.Span{}, false
}

// stratify gives a side its strata. The first variable is one even if it never
// changes, so that a role whose state is all constant still gets rows.
func (s *sampler) stratify(side int) {
	r := s.Roles[side]
	for _, t := range s.Copies[side][:r.NumVariables] {
		worthDrawing := t.Changes > 0 || t.Identity || t.Local.Slot == 0
		if r.Owner != nil { // the entry must be there
			worthDrawing = t.Part >= structure.Presence
		}
		if worthDrawing && t.Leader == nil && !t.Cause {
			s.strata[side] = append(s.strata[side], stratum{term: t})
		}
	}
	for i, a := range r.Modes {
		if r.Traits.HasHistory && a.Terms()[0].Part != structure.Borrowed && a.Sort != structure.Begun {
			s.strata[side] = append(s.strata[side], stratum{inMode: r.InMode[i]()})
		}
	}
}

// findTwins pairs each stratum with those of the other side that may have its value:
// the same mode, the same variable, or the identity that it refers to.
func (s *sampler) findTwins() {
	for side := range s.Roles {
		for i := range s.strata[side] {
			st := &s.strata[side][i]
			for k, other := range s.strata[1-side] {
				switch {
				case st.term == nil || other.term == nil:
					if s.Roles[0] == s.Roles[1] && i == k {
						st.twins = append(st.twins, k)
					}
				case st.term.RefersTo(other.term), structure.IsAlike(st.term, other.term) && !st.term.Identity:
					st.twins = append(st.twins, k)
				}
			}
		}
	}
}
