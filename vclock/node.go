package vclock

import (
	"fmt"
	"io"
	"maps"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/vmihailenco/msgpack/v5"
)

// A Node stamps and logs the events of one process. Any goroutine may use it.
// A call that returns an error is not an event, and leaves the clock as it was.
type Node struct {
	name string

	mu    sync.Mutex
	clock Clock
	log   io.Writer
}

// NewNode returns a node that writes each event to log, in one call. GoVector's
// tools look for the log in a file named NAME-Log.txt.
func NewNode(name string, log io.Writer) (*Node, error) {
	if name == "" || strings.ContainsFunc(name, unicode.IsSpace) || !utf8.ValidString(name) {
		return nil, fmt.Errorf("vclock: the name %q is not one word", name)
	}
	return &Node{name: name, clock: Clock{}, log: log}, nil
}

// Clock returns the clock of the node's latest event.
func (n *Node) Clock() Clock {
	n.mu.Lock()
	defer n.mu.Unlock()
	return maps.Clone(n.clock)
}

// Local logs an event that is neither a send nor a receive.
func (n *Node) Local(description string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.commit(n.next(), description)
}

// PrepareSend logs a send and returns the message to transmit. For a broadcast,
// which is one event, transmit the same message to every receiver.
func (n *Node) PrepareSend(description string, payload any) ([]byte, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	clock := n.next()
	message, err := pack(n.name, payload, clock)
	if err != nil {
		return nil, fmt.Errorf("vclock: %w", err)
	}
	if err := n.commit(clock, description); err != nil {
		return nil, err
	}
	return message, nil
}

// UnpackReceive logs the receipt of a message from PrepareSend, and decodes its
// payload into the value that payload points to, unless payload is nil.
func (n *Node) UnpackReceive(description string, message []byte, payload any) error {
	encoded, sent, err := unpack(message)
	if err == nil && payload != nil {
		err = msgpack.Unmarshal(encoded, payload)
	}
	if err != nil {
		return fmt.Errorf("vclock: bad message: %w", err)
	}

	n.mu.Lock()
	defer n.mu.Unlock()
	if sent[n.name] > n.clock[n.name] {
		return fmt.Errorf("vclock: the message follows event %d of %s, which has had %d; do two nodes share the name?",
			sent[n.name], n.name, n.clock[n.name])
	}
	clock := n.next()
	clock.merge(sent)
	return n.commit(clock, description)
}

// next returns the clock of an event that follows the latest.
func (n *Node) next() Clock {
	clock := maps.Clone(n.clock)
	clock[n.name]++
	return clock
}

// In the log an event is exactly two lines.
var oneLine = strings.NewReplacer("\n", `\n`, "\r", `\r`)

func (n *Node) commit(clock Clock, description string) error {
	if _, err := fmt.Fprintf(n.log, "%s %v\n%s\n", n.name, clock, oneLine.Replace(description)); err != nil {
		return fmt.Errorf("vclock: %w", err)
	}
	n.clock = clock
	return nil
}
