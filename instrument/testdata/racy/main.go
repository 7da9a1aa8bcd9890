// Racy has a data race only if it is asked to. Its goroutines always share the recorder.
package main

import (
	"os"
	"runtime"
	"sync"
	"time"
)

type node struct {
	mu    sync.Mutex
	names map[int]string
	log   []int
}

type viewer struct{ table map[int]int }

var unguarded int

func (n *node) add(i int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.names[i%7] = string(rune('a' + i%26))
	n.log = append(n.log, i)
}

func main() {
	var wg sync.WaitGroup
	shared := &node{names: map[int]string{}}
	for g := range 2 {
		own := &node{names: map[int]string{}}
		wg.Go(func() {
			if os.Args[1] == "race" {
				// Between the two accesses lies nothing but the recorder's lock.
				time.Sleep(time.Duration(g) * 50 * time.Millisecond)
				own.add(0)
				unguarded++
				own.add(1)
				return
			}
			for i := range 500 {
				shared.add(i)
				own.add(i)
			}
		})
	}
	wg.Wait()

	// Handing a map on reads nothing of it, so the program needs no lock for that.
	table, v := map[int]int{}, &viewer{}
	wg.Go(func() {
		for i := range 200000 {
			table[i%100] = i
			delete(table, (i+50)%100)
		}
	})
	for range 2000 {
		v.table = table
		v.table = nil
		runtime.Gosched()
	}
	wg.Wait()
}
