package main

import (
	"log"
	"sync"
	"time"
)

// In these scenes a goroutine pauses in the middle of its change.
func init() {
	scenes["a loop under a lock"] = func(p *pair) {
		p.mu.Lock()
		defer p.mu.Unlock()
		for range 3 {
			p.up()
			time.Sleep(time.Millisecond)
			p.down()
		}
	}
	scenes["scratch under a lock"] = func(p *pair) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.a = 9
		p.a = 1
		time.Sleep(time.Millisecond)
		p.b = -1
	}
	scenes["a value that lasts under a lock"] = func(p *pair) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.a = 9
		time.Sleep(time.Millisecond)
		p.a = 1
		p.b = -1
	}
	scenes["a value that lasts through a call"] = func(p *pair) {
		p.a = 9
		log.Print("in the middle")
		p.a = 0
	}
	scenes["a long wait under a lock"] = func(p *pair) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.up()
		<-time.After(300 * time.Millisecond)
		p.down()
	}
	scenes["an inner lock"] = func(p *pair) {
		var inner sync.Mutex
		p.mu.Lock()
		defer p.mu.Unlock()
		inner.Lock()
		p.up()
		inner.Unlock()
		p.down()
	}
	scenes["within a Once"] = func(p *pair) {
		new(sync.Once).Do(func() { scenes["unlocks in a loop"](p) })
	}
	scenes["a lock that another lets go"] = func(p *pair) {
		done := make(chan bool)
		p.mu.Lock()
		go func() { p.mu.Unlock(); close(done) }()
		<-done
		scenes["select"](p)
	}
}
