package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// patience is how long to wait for a process to start, or to answer.
const patience = 10 * time.Second

// A mailbox carries messages between named processes, in the order that each
// sent them. It is for one goroutine's use.
type mailbox struct {
	name      string
	addresses *os.Root // a file for each process, holding its address
	listener  net.Listener
	accepting sync.Once
	inbox     chan message
	conns     map[string]net.Conn // outgoing, by name
}

func openMailbox(dir, name string) (*mailbox, error) {
	addresses, err := openFolder(filepath.Join(dir, "addresses"))
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	b := &mailbox{
		name:      name,
		addresses: addresses,
		listener:  listener,
		inbox:     make(chan message),
		conns:     make(map[string]net.Conn),
	}
	return b, replace(addresses, name, []byte(listener.Addr().String()))
}

func (b *mailbox) close() {
	if err := b.addresses.Remove(b.name); err != nil {
		log.Print(err)
	}
	b.listener.Close()
}

// connect makes sure of a connection to the named process, which may not have
// started yet.
func (b *mailbox) connect(name string) error {
	for start := time.Now(); b.conns[name] == nil; {
		address, err := b.addresses.ReadFile(name)
		if err == nil {
			b.conns[name], err = net.Dial("tcp", string(address))
		}
		if err != nil {
			if time.Since(start) > patience {
				return fmt.Errorf("cannot reach %s: %w", name, err)
			}
			time.Sleep(10 * time.Millisecond)
		}
	}
	return nil
}

// send sends m, which is lost if the named process cannot be reached.
func (b *mailbox) send(to string, m message) {
	err := b.connect(to)
	if err == nil {
		err = json.NewEncoder(b.conns[to]).Encode(m)
	}
	if err != nil {
		log.Print(err)
		delete(b.conns, to)
	}
}

// receive waits for the next message.
func (b *mailbox) receive(ctx context.Context) (message, error) {
	b.accepting.Do(func() { go b.accept() })
	select {
	case m := <-b.inbox:
		return m, nil
	case <-ctx.Done():
		return message{}, ctx.Err()
	}
}

// serve hands each message to handle, one at a time, until ctx is done.
func (b *mailbox) serve(ctx context.Context, handle func(message)) error {
	for {
		m, err := b.receive(ctx)
		if err != nil {
			return err
		}
		handle(m)
	}
}

func (b *mailbox) accept() {
	for {
		conn, err := b.listener.Accept()
		if err != nil {
			return
		}
		go b.deliver(conn)
	}
}

func (b *mailbox) deliver(conn net.Conn) {
	defer conn.Close()
	for decoder := json.NewDecoder(conn); ; {
		var m message
		if decoder.Decode(&m) != nil {
			return
		}
		b.inbox <- m
	}
}
