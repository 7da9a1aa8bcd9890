package faults

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A channel is the controller's end of what logformat's control.go describes.
type channel struct {
	folder   string
	listener net.Listener
	page     []byte
	board    *logformat.Board

	mu      sync.Mutex
	conns   map[net.Conn]bool // nil once it is closed
	serving sync.WaitGroup
}

func openChannel() (_ *channel, err error) {
	const longestSocketPath = 100
	parent := os.TempDir()
	if len(parent) > longestSocketPath/2 {
		parent = "/tmp"
	}
	c := &channel{conns: map[net.Conn]bool{}}
	if c.folder, err = os.MkdirTemp(parent, "cutmine-control-"); err != nil { // which only its owner can enter
		return nil, err
	}
	if c.folder, err = filepath.Abs(c.folder); err == nil {
		err = c.mapBoard()
	}
	if err == nil {
		c.listener, err = net.Listen("unix", filepath.Join(c.folder, logformat.ControlSocket))
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(c.folder))
	}
	return c, nil
}

func (c *channel) mapBoard() error {
	const size = int(unsafe.Sizeof(logformat.Board{}))
	file, err := os.OpenFile(filepath.Join(c.folder, logformat.BoardFile), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := file.Write(make([]byte, size)); err != nil {
		return err
	}
	if c.page, err = syscall.Mmap(int(file.Fd()), 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED); err == nil {
		c.board = (*logformat.Board)(unsafe.Pointer(&c.page[0]))
	}
	return err
}

// A session answers one process. It is told of the process's end by a nil request.
type session func(request []string) (reply []uint64)

// serve gives each process that connects a session, until the channel is closed.
// The process hangs up by ending, perhaps while it waits for a reply.
func (c *channel) serve(newSession func(hungUp <-chan struct{}) session) {
	c.serving.Go(func() {
		for {
			conn, err := c.listener.Accept()
			if err != nil {
				return
			}
			c.mu.Lock()
			if c.conns == nil {
				conn.Close()
			} else {
				c.conns[conn] = true
				c.serving.Go(func() { c.converse(conn, newSession) })
			}
			c.mu.Unlock()
		}
	})
}

func (c *channel) converse(conn net.Conn, newSession func(<-chan struct{}) session) {
	requests, hungUp := make(chan []string), make(chan struct{})
	go func() {
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			requests <- strings.Split(lines.Text(), "\t")
		}
		close(hungUp)
		close(requests)
	}()
	answer := newSession(hungUp)
	for request := range requests {
		fmt.Fprintln(conn, strings.Trim(fmt.Sprint(answer(request)), "[]"))
	}
	answer(nil)
	conn.Close()
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.conns, conn)
}

func (c *channel) close() error {
	c.listener.Close()
	c.mu.Lock()
	for conn := range c.conns {
		conn.Close()
	}
	c.conns = nil
	c.mu.Unlock()
	c.serving.Wait()
	return errors.Join(syscall.Munmap(c.page), os.RemoveAll(c.folder))
}
