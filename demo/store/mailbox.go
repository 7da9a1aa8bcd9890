package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"os"
	"sync"
	"time"
)

// patience is how long to wait for a process to start, or for a user's answer.
const patience = 10 * time.Second

// A mailbox carries messages between named processes, in the order that each
// sent them. Sending never waits, and a message that takes longer than the
// timeout is lost. It is for one goroutine's use.
type mailbox struct {
	name      string
	timeout   time.Duration
	addresses *os.Root // a file for each process, holding its address
	listener  net.Listener
	accepting sync.Once
	inbox     chan message
	alarms    chan func()
	closed    chan struct{}
	links     map[string]*link
}

// A link is one outgoing connection.
type link struct {
	outbox    chan []byte
	connected chan struct{}
	ended     chan struct{}
}

func openMailbox(dir, name string, timeout time.Duration) (*mailbox, error) {
	addresses, err := openFolder(dir, "addresses")
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	b := &mailbox{
		name:      name,
		timeout:   timeout,
		addresses: addresses,
		listener:  listener,
		inbox:     make(chan message),
		alarms:    make(chan func()),
		closed:    make(chan struct{}),
		links:     make(map[string]*link),
	}
	return b, replace(addresses, name, []byte(listener.Addr().String()))
}

func (b *mailbox) close() {
	if err := b.addresses.Remove(b.name); err != nil {
		log.Print(err)
	}
	close(b.closed)
	b.listener.Close()
}

// send sends m, which is lost if the named process cannot be reached.
func (b *mailbox) send(to string, m message) {
	m.From, m.Expires = b.name, time.Now().Add(b.timeout)
	data, err := json.Marshal(m)
	if err != nil {
		log.Print(err)
		return
	}
	select {
	case b.link(to).outbox <- data:
	default:
	}
}

// connect waits for the named process, which may not have started yet.
func (b *mailbox) connect(ctx context.Context, name string) error {
	select {
	case <-b.link(name).connected:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("cannot reach %s", name)
	}
}

func (b *mailbox) link(to string) *link {
	maps.DeleteFunc(b.links, func(_ string, l *link) bool {
		select {
		case <-l.ended:
			return true
		default:
			return false
		}
	})
	if b.links[to] == nil {
		b.links[to] = &link{make(chan []byte, 1024), make(chan struct{}), make(chan struct{})}
		go b.carry(to, b.links[to])
	}
	return b.links[to]
}

// carry writes a link's messages until its peer hangs up.
func (b *mailbox) carry(to string, l *link) {
	defer close(l.ended)
	conn := b.dial(to)
	if conn == nil {
		return
	}
	defer conn.Close()
	close(l.connected)
	hungUp := make(chan struct{})
	go func() {
		_, _ = io.Copy(io.Discard, conn) // nothing comes this way but the end
		close(hungUp)
	}()
	for {
		select {
		case data := <-l.outbox:
			if _, err := conn.Write(data); err != nil {
				return
			}
		case <-hungUp:
			return
		case <-b.closed:
			return
		}
	}
}

func (b *mailbox) dial(name string) net.Conn {
	for start := time.Now(); time.Since(start) < patience; time.Sleep(10 * time.Millisecond) {
		if address, err := b.addresses.ReadFile(name); err == nil {
			if conn, err := net.DialTimeout("tcp", string(address), patience); err == nil {
				return conn
			}
		}
	}
	return nil
}

// after has the goroutine that receives messages call f, later.
func (b *mailbox) after(d time.Duration, f func()) {
	time.AfterFunc(d, func() {
		select {
		case b.alarms <- f:
		case <-b.closed:
		}
	})
}

func (b *mailbox) every(d time.Duration, f func()) {
	b.after(d, func() {
		b.every(d, f)
		f()
	})
}

// receive waits for the next message.
func (b *mailbox) receive(ctx context.Context) (message, error) {
	b.accepting.Do(func() { go b.accept() })
	for {
		select {
		case m := <-b.inbox:
			if time.Now().Before(m.Expires) {
				return m, nil
			}
		case alarm := <-b.alarms:
			alarm()
		case <-ctx.Done():
			return message{}, context.Cause(ctx)
		}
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
		select {
		case b.inbox <- m:
		case <-b.closed:
			return
		}
	}
}
