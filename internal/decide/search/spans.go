package search

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/trace"
)

// A spanner collects the spans in which something is true.
type spanner struct {
	spans []blocks.Span
	open  bool
}

// from says whether it is true from a later state on.
func (s *spanner) from(state int32, isTrue bool) {
	if isTrue && !s.open {
		s.spans = append(s.spans, blocks.Span{From: state})
	} else if s.open && !isTrue {
		s.spans[len(s.spans)-1].To = state - 1
	}
	s.open = isTrue
}

func (s *spanner) until(last int32) []blocks.Span {
	s.from(last+1, false)
	return slices.Clone(s.spans) // without the room to grow
}

// where returns the states in which a term that needs no key is true.
func (x *Index) where(m *trace.Member, t *term) []blocks.Span {
	return x.spans.get(termKey{m, t.text}, func() []blocks.Span { return x.whereAt(m, t, value.Value{}) })
}

func (x *Index) whereAt(m *trace.Member, t *term, key value.Value) []blocks.Span {
	var spans spanner
	visit := func(state int32, v value.Value) { spans.from(state, value.IsTrue(v)) }
	if c := x.kept(m, t, key); c != nil {
		for i, state := range c.States {
			visit(state, c.Values[i])
		}
	} else if !x.deriveByStretch(m, t, visit) {
		x.derive(m, t, key, visit)
	}
	return spans.until(x.last(m.Node))
}

// intersect returns the states that are in both. It may return either argument.
func intersect(a, b []blocks.Span) []blocks.Span {
	if len(a) > len(b) {
		a, b = b, a
	}
	if len(a) == 0 {
		return nil
	}
	if len(a) == 1 && a[0].From <= b[0].From && b[len(b)-1].To <= a[0].To {
		return b
	}
	both := make([]blocks.Span, 0, len(a))
	for _, s := range a {
		b = b[gallop(0, len(b), func(i int) bool { return b[i].To >= s.From }):]
		overlapping := b[:gallop(0, len(b), func(i int) bool { return b[i].From > s.To })]
		both = slices.Grow(both, len(overlapping))
		for _, t := range overlapping {
			both = append(both, blocks.Span{From: max(s.From, t.From), To: min(s.To, t.To)})
		}
	}
	return both
}

// without returns the spans less some stretches, each a first state and a last.
func without(spans []blocks.Span, stretches [][2]int32) []blocks.Span {
	if len(stretches) == 0 {
		return spans
	}
	var between []blocks.Span
	from := int32(0)
	for _, s := range stretches {
		between, from = append(between, blocks.Span{From: from, To: s[0] - 1}), s[1]+1
	}
	return intersect(spans, append(between, blocks.Span{From: from, To: never - 1}))
}
