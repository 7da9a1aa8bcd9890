package faults

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A process is a recorded one that has joined the channel.
type process struct {
	*binlog.Tail
	log     string
	command runner.Node // to start it again by, if it has no line of a Procfile

	starter testID          // the test that started it, if any
	parts   map[uint64]node // by number, until its log grows

	state  int32 // 0, at which a Tail has its values, or once buried -1
	joined int   // how many of its members are in the world
	pauses int
	gone   <-chan struct{} // closed when it has ended
	killed bool            // by a fault
	buried bool
}

func newProcess(tail *binlog.Tail, log string) *process {
	p := &process{Tail: tail, log: log, parts: map[uint64]node{}, command: runner.Node{Name: tail.Node}}
	proc := fmt.Sprint("/proc/", p.PID, "/")
	list := func(name string) []string {
		text, _ := os.ReadFile(proc + name)
		return strings.Split(strings.TrimSuffix(string(text), "\x00"), "\x00")
	}
	if program, err := os.Readlink(proc + "exe"); err == nil {
		p.command.Args, p.command.Env = append([]string{program}, list("cmdline")[1:]...), list("environ")
		p.command.Dir, _ = os.Readlink(proc + "cwd")
	}
	return p
}

// seed returns the process's own seed, which does not depend on when it came.
func (p *process) seed(of uint64) uint64 { return value.Mix(of, value.Hash(value.OfString(p.Node))) }

// process returns the latest of a node, or nil.
func (c *Controller) process(node string) *process {
	for _, p := range slices.Backward(c.processes) {
		if p.Node == node {
			return p
		}
	}
	return nil
}

// Killed returns how often a fault has killed a process of the Procfile's line of that name.
func (c *Controller) Killed(line string) (n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.processes {
		// A line's second process is "name-2". Where it can be read, the environment settles it.
		own := p.Node == line || strings.HasPrefix(p.Node, line+"-")
		if slices.ContainsFunc(p.command.Env, func(v string) bool { return strings.HasPrefix(v, "CUTMINE_NODE=") }) {
			own = slices.Contains(p.command.Env, "CUTMINE_NODE="+line)
		}
		if own && p.killed {
			n++
		}
	}
	return n
}

// bury takes away the variables of a process that has ended.
func (c *Controller) bury(p *process) { p.buried, p.state = true, -1 }

// signal leaves alone a process that has ended, whose id another may have.
func (p *process) signal(s syscall.Signal) error {
	select {
	case <-p.gone:
		return errors.New("it had ended")
	default:
		return syscall.Kill(p.PID, s)
	}
}

func (p *process) resume() {
	if p.pauses == 0 {
		_ = p.signal(syscall.SIGCONT) // it may have been killed meanwhile
	}
}

// strike kills, restarts or pauses a process, or says why it could not.
func (c *Controller) strike(p *process, v verb, later func(func())) (problem string) {
	again := func() { c.Restarts <- runner.Restart{Node: p.command} }
	var err error
	switch v {
	case pause:
		err = p.signal(syscall.SIGSTOP)
		p.pauses++
		later(func() {
			p.pauses = max(p.pauses-1, 0)
			p.resume()
		})
	case restart:
		if !p.buried {
			err = c.kill(p)
		}
		again()
	default:
		err = c.kill(p)
		later(again)
	}
	if err != nil {
		return fmt.Sprintf("could not %s %s: %v", v, p.Node, err)
	}
	return ""
}

// kill returns once the process is dead, and its log says so: a node that only
// sends datagrams would leave no other sign.
func (c *Controller) kill(p *process) error {
	if err := p.signal(syscall.SIGKILL); err != nil {
		return err
	}
	p.killed = true
	select {
	case <-p.gone:
	case <-time.After(5 * time.Second):
		return errors.New("it does not die")
	}
	c.catchUp()
	c.bury(p)
	return appendExit(p.log, p.Checksum, max(time.Now().UnixNano()-p.Time, 1))
}

// appendExit ends the log of a dead process, so many nanoseconds after its last record.
func appendExit(log string, sum logformat.Checksum, after int64) error {
	file, err := os.OpenFile(log, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	var header [logformat.HeaderSize]byte
	if _, err := file.ReadAt(header[:], 0); err != nil || binary.LittleEndian.Uint32(header[logformat.EndingAt:]) != 0 {
		return err
	}
	length := binary.LittleEndian.Uint64(header[logformat.LengthAt:])
	var records []byte
	for _, record := range [][]byte{binary.AppendUvarint([]byte{logformat.Time}, uint64(after)), {logformat.Exit}} {
		records = append(records, record...)
		if binary.LittleEndian.Uint32(header[logformat.VersionAt:]) > 1 { // a binary from an older "cutmine build" has no checksum
			sum = sum.Add(record)
			records = append(records, sum.Byte())
		}
	}
	if _, err := file.WriteAt(records, int64(length)); err != nil {
		return err
	}
	_, err = file.WriteAt(binary.LittleEndian.AppendUint64(nil, length+uint64(len(records))), logformat.LengthAt)
	return err
}
