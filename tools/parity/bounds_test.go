package parity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// A linear is a sum of multiples of terms, by their text, and a constant, which
// has the key "".
type linear map[string]float64

func linearOf(t *term) linear {
	l := linear{}
	l.add(t, 1)
	return l
}

func (l linear) add(t *term, times float64) {
	switch {
	case t.op == "lit" && !math.IsNaN(number(t.val)):
		l[""] += times * number(t.val)
	case t.op == "+":
		l.add(t.args[0], times)
		l.add(t.args[1], times)
	case t.op == "-":
		l.add(t.args[0], times)
		l.add(t.args[1], -times)
	case t.op == "*" && t.args[0].op == "lit":
		l.add(t.args[1], times*number(t.args[0].val))
	default:
		if l[t.text] += times; l[t.text] == 0 {
			delete(l, t.text)
		}
	}
}

// String is the same for all multiples of l.
func (l linear) String() string {
	var text strings.Builder
	scale := 0.0
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(l))) {
		if scale == 0 {
			scale = l[key]
		}
		if l[key] != 0 {
			fmt.Fprintf(&text, "%+g %s ", l[key]/scale, key)
		}
	}
	return text.String()
}

// difference takes l apart as plus - minus + constant. A part that is missing is "".
func (l linear) difference() (plus, minus string, ok bool) {
	for key, times := range l {
		switch {
		case key == "":
		case times == 1 && plus == "":
			plus = key
		case times == -1 && minus == "":
			minus = key
		default:
			return "", "", false
		}
	}
	return plus, minus, true
}

// bounds holds facts of the form x - y <= c, as the weights of a graph's edges.
// The node "" is zero.
type bounds map[string]map[string]float64

// assume adds x + gap <= y.
func (b bounds) assume(x, y *term, gap float64) {
	l := linearOf(apply("-", x, y))
	plus, minus, ok := l.difference()
	if !ok {
		return
	}
	if b[plus] == nil {
		b[plus] = map[string]float64{}
	}
	if old, known := b[plus][minus]; !known || -l[""]-gap < old {
		b[plus][minus] = -l[""] - gap
	}
}

// most returns the least upper bound that is known of t, by Bellman and Ford's
// shortest paths.
func (b bounds) most(t *term) float64 {
	l := linearOf(t)
	plus, minus, ok := l.difference()
	if !ok {
		return math.Inf(1)
	}
	distance := map[string]float64{plus: 0}
	for round, front := 0, []string{plus}; len(front) > 0 && round <= len(b); round++ {
		var next []string
		for _, from := range front {
			for to, weight := range b[from] {
				if old, seen := distance[to]; !seen || distance[from]+weight < old {
					distance[to], next = distance[from]+weight, append(next, to)
				}
			}
		}
		slices.Sort(next)
		front = slices.Compact(next)
	}
	if d, ok := distance[minus]; ok {
		return d + l[""]
	}
	return math.Inf(1)
}
