package main

import "fmt"

// A dot names an operation: the Nth that was made at its Origin.
type dot struct {
	Origin string
	N      int
}

func (d dot) String() string { return fmt.Sprint(d.Origin, ".", d.N) }

// A vector is a version vector: how many of each replica's operations are known.
type vector map[string]int

func (v vector) has(d dot) bool { return d.N <= v[d.Origin] }

func (v vector) covers(w vector) bool {
	for origin, n := range w {
		if v[origin] < n {
			return false
		}
	}
	return true
}

// add makes v cover w.
func (v vector) add(w vector) {
	for origin, n := range w {
		v[origin] = max(v[origin], n)
	}
}
