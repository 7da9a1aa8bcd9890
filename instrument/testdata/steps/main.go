// Steps changes two numbers whose sum is 0 between steps, in the way that its
// argument names.
package main

import (
	"log"
	"os"
	"runtime"
	"sync"
	"time"
)

type pair struct {
	mu   sync.Mutex
	a, b int
}

var dice struct {
	sync.Mutex
	rolls int
}

func (p *pair) up()   { p.a++ }
func (p *pair) down() { p.b-- }

// move does in the middle of its change all that must not end a step.
func (p *pair) move() {
	p.up()
	log.Print("in the middle")
	time.Sleep(time.Millisecond)
	dice.Lock()
	dice.rolls++
	dice.Unlock()
	p.down()
}

func (p *pair) setBoth(n int) {
	p.setA(n)
	p.b = -n
}

func (p *pair) setA(n int) { p.a = n }

func (p *pair) reset() { p.setBoth(7) }

var scenes = map[string]func(*pair){
	"setters": (*pair).reset,
	"locks": func(p *pair) {
		var wg sync.WaitGroup
		for range 3 {
			wg.Go(func() {
				p.mu.Lock()
				defer p.mu.Unlock()
				p.move()
			})
		}
		wg.Wait()
	},
	"unlocks in a loop": func(p *pair) {
		for range 3 {
			p.mu.Lock()
			p.move()
			p.mu.Unlock()
		}
	},
	"range over a channel": func(p *pair) {
		c := make(chan int, 3)
		c <- 0
		c <- 1
		c <- 2
		close(c)
		for i := range c {
			if p.move(); i == 1 {
				continue
			}
		}
	},
	"select": func(p *pair) {
		for range 3 {
			select {
			case <-time.After(0):
				p.move()
			}
		}
	},
	"sleeping loop": func(p *pair) {
		for range 3 {
			p.up()
			p.down()
			time.Sleep(50 * time.Millisecond)
		}
	},
}

func main() {
	p := new(pair)
	switch scene := os.Args[1]; scene {
	case "outermost calls":
		for range 3 {
			p.move()
		}
	case "reused addresses":
		for range 3 {
			q := &pair{}
			q.move()
			runtime.GC()
			runtime.GC()
		}
	case "idleness":
		p.move()
		spin(p)
		rest(p)
	default:
		scenes[scene](p)
	}
	runtime.KeepAlive(p)
}

// spin leaves no moment at which every goroutine is blocked.
func spin(p *pair) {
	for start := time.Now(); time.Since(start) < 30*time.Millisecond; {
		runtime.Gosched()
	}
	p.up()
	p.down()
}
