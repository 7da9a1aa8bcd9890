// Writes is a program for the benchmarks to record. It makes one kind of write many times.
package main

import (
	"flag"
	"log"
	"sync"
)

var (
	kind  = flag.String("kind", "scalar", "scalar, entry, append, step or unwatched")
	times = flag.Int("n", 1_000_000, "how many writes to make")
)

// A node has the state that is watched.
type node struct {
	mu     sync.Mutex
	term   int
	counts map[int]int
	log    []int
}

func main() {
	flag.Parse()
	n := &node{counts: map[int]int{}}
	switch *kind {
	case "scalar":
		n.write(*times)
	case "entry":
		n.count(*times)
	case "append":
		n.grow(*times)
	case "step":
		for range *times {
			n.step()
		}
	case "unwatched":
		fill(make([]int, 64), *times)
	default:
		log.Fatalf("no kind %q", *kind)
	}
}

func (n *node) write(times int) {
	for i := range times {
		n.term = i
	}
}

func (n *node) count(times int) {
	const keys = 1000
	for i := range times {
		n.counts[i%keys]++
	}
}

func (n *node) grow(times int) {
	for i := range times {
		n.log = append(n.log, i)
	}
}

// step makes a whole step of one scalar write.
func (n *node) step() {
	n.mu.Lock()
	n.term++
	n.mu.Unlock()
}

// fill writes memory of a watched type that is not watched.
func fill(s []int, times int) {
	for i := range times {
		s[i%len(s)] = i
	}
}
