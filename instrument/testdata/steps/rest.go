package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"time"
)

// rest blocks in every way that keeps a thread in a system call.
func rest(p *pair) {
	_, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	go io.Copy(io.Discard, os.Stdin)
	child := exec.Command("sleep", "1")
	go child.Run()
	time.Sleep(300 * time.Millisecond)
	p.up()
	p.down()
	close(make(chan int))
	time.Sleep(300 * time.Millisecond)
}
