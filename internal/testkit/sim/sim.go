// Package sim simulates small distributed protocols and writes their runs as
// JSON Lines, for tests and benchmarks. Each protocol comes with invariants that
// are known to hold, and with a bug that breaks the first of them. Every node
// also has a variable, noise, that is related to nothing.
package sim

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
)

// Protocols lists what can be simulated.
var Protocols = []Protocol{
	transfer, ring, election, backup,
	commit, lease, replicatedLog, gossip, shards, tree, semaphore, counter, queue, window, registry,
}

// A Protocol is a system that can be simulated at any size.
type Protocol struct {
	Name  string
	About string
	Lossy bool // it bears lost messages

	// Truths returns lines of the invariant language that hold in every run
	// without the bug.
	Truths func(nodes int) []string

	// start makes the nodes, and returns what happens of its own accord.
	start func(*world) (act func())
}

// Options describe one run.
type Options struct {
	Nodes  int // of the role that has many; at least 2
	Events int // the run goes on a little longer, until nothing is in flight
	Seed   uint64
	Bug    bool    // misbehave once, in the second half of the run
	Loss   float64 // the share of messages that are lost
}

// ErrNoBug means that a run gave its bug no occasion. Its truths all hold.
var ErrNoBug = errors.New("the bug never fired; try more events or another seed")

// Lookup returns the protocol of that name.
func Lookup(name string) (Protocol, error) {
	var names []string
	for _, p := range Protocols {
		if p.Name == name {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return Protocol{}, fmt.Errorf("no protocol %q; there are %s", name, strings.Join(names, ", "))
}

// Write writes one run. The same options give the same bytes.
func (p Protocol) Write(out io.Writer, o Options) error {
	switch {
	case o.Nodes < 2:
		return errors.New("a run needs at least 2 nodes")
	case o.Loss < 0 || o.Loss >= 1:
		return errors.New("the loss must be at least 0 and less than 1")
	case o.Loss > 0 && !p.Lossy:
		return fmt.Errorf("%s does not bear lost messages", p.Name)
	}
	w := &world{
		Options:  o,
		Rand:     rand.New(rand.NewPCG(o.Seed, 0)),
		out:      bufio.NewWriterSize(out, 64<<10),
		channels: map[link][]message{},
	}
	w.run(p.start(w))
	if err := w.out.Flush(); err != nil {
		return err
	}
	if w.Bug {
		return ErrNoBug
	}
	return nil
}

// truths is for a protocol whose truths do not depend on its size.
func truths(lines ...string) func(int) []string {
	return func(int) []string { return lines }
}
