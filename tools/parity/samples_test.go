package parity

import (
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/trace"
)

// A point holds the samples of one program point, as plain Go values.
type point struct {
	name    string
	samples int
	columns map[string][]any
	dotted  map[string]string // Daikon prints a version 1 "p->x" as "p.x"

	lists, fractional map[string]bool // what the variables' types say
}

func pointsOf(run *trace.Run) map[string]*point {
	points := map[string]*point{}
	plain := map[uint64]any{}
	for _, role := range run.Roles {
		m := role.Members[0]
		p := &point{role.Name, run.Nodes[m.Node].Len(), map[string][]any{}, map[string]string{}, map[string]bool{}, map[string]bool{}}
		for _, v := range role.Vars {
			column, c := make([]any, p.samples), m.Column(v)
			current, next := undefined, 0
			for i := range column {
				if next < len(c.States) && int(c.States[next]) == i+1 {
					current = plainValue(c.Values[next], plain)
					next++
				}
				column[i] = current
			}
			p.columns[v.Name], p.dotted[strings.ReplaceAll(v.Name, "->", ".")] = column, v.Name
			p.lists[v.Name] = slices.ContainsFunc(c.Values, value.IsCollection)
			p.fractional[v.Name] = strings.Contains(v.Type, "double") || strings.Contains(v.Type, "float")
		}
		points[p.name] = p
	}
	return points
}

func plainValue(v trace.Value, seen map[uint64]any) any {
	switch {
	case !value.IsSet(v):
		return undefined
	case v.Kind() != value.List:
		return v.Interface()
	case seen[value.Hash(v)] == nil:
		seen[value.Hash(v)] = v.Interface()
	}
	return seen[value.Hash(v)]
}

// values yields the term's value in each sample in which it has one.
func (p *point) values(t *term) iter.Seq2[int, any] {
	return func(yield func(int, any) bool) {
		sample, columns := 0, map[*term][]any{}
		s := &scope{lookup: func(v *term) any {
			if columns[v] == nil {
				columns[v] = p.columns[v.val.(string)]
			}
			return columns[v][sample]
		}}
		for ; sample < p.samples; sample++ {
			if v := s.eval(t); !isUndefined(v) && !yield(sample, v) {
				return
			}
		}
	}
}

// A claim is an invariant with what the samples say of it.
type claim struct {
	*term
	line    string
	spoken  *big.Int // the set of samples that it speaks of
	refuted int      // the first of them in which it is false, or -1
}

func (p *point) test(t *term, line string) claim {
	c := claim{t, line, new(big.Int), -1}
	words := make([]big.Word, p.samples/32+1)
	for sample, v := range p.values(t) {
		words[sample/32] |= 1 << (sample % 32)
		if v != true && c.refuted < 0 {
			c.refuted = sample
		}
	}
	c.spoken.SetBits(words)
	return c
}
