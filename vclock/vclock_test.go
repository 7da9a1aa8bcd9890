package vclock

import (
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func newNode(t rapid.TB, name string, log io.Writer) *Node {
	n, err := NewNode(name, log)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// One event is before another exactly when a chain of steps and messages leads
// from it to the other.
func TestBeforeIsCausality(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type event struct {
			clock   Clock
			past    map[int]bool // the event and its causes
			message []byte
		}
		var events, sends []event
		var nodes [3]*Node
		var latest [3]event
		for i := range nodes {
			nodes[i] = newNode(t, fmt.Sprint("n", i), io.Discard)
		}
		for id := range 20 {
			i := rapid.IntRange(0, len(nodes)-1).Draw(t, "node")
			e := event{past: map[int]bool{id: true}}
			maps.Copy(e.past, latest[i].past)
			var err error
			switch kind := rapid.SampledFrom([]string{"local", "send", "receive"}).Draw(t, "kind"); {
			case kind == "send":
				e.message, err = nodes[i].PrepareSend(kind, id)
				sends = append(sends, e)
			case kind == "receive" && len(sends) > 0:
				send := rapid.SampledFrom(sends).Draw(t, "message")
				maps.Copy(e.past, send.past)
				err = nodes[i].UnpackReceive(kind, send.message, nil)
			default:
				err = nodes[i].Local(kind)
			}
			if err != nil {
				t.Fatal(err)
			}
			e.clock = nodes[i].Clock()
			events, latest[i] = append(events, e), e
		}
		for i, a := range events {
			for j, b := range events {
				if want := i != j && b.past[i]; a.clock.Before(b.clock) != want {
					t.Fatalf("%v.Before(%v) is not %v", a.clock, b.clock, want)
				}
			}
		}
	})
}

// The bytes are from the MessagePack specification: a sends 7 at {a: 1, b: 300}.
const message = "\xa1a" + "\x07" + "\x82\xa1a\x01\xa1b\xcd\x01\x2c"

func TestWireFormat(t *testing.T) {
	if got, err := pack("a", 7, Clock{"b": 300, "a": 1}); string(got) != message || err != nil {
		t.Errorf("packed %q, %v; want %q", got, err, message)
	}
	var log strings.Builder
	var payload int
	err := newNode(t, "c", &log).UnpackReceive("two\nlines", []byte(message+"\x00\x00"), &payload)
	if want := `c {"a":1, "b":300, "c":1}` + "\n" + `two\nlines` + "\n"; log.String() != want || payload != 7 || err != nil {
		t.Errorf("unpacked %d, %v, and logged %q; want 7 and %q", payload, err, &log, want)
	}
}

func TestRefusals(t *testing.T) {
	if _, err := NewNode("two words", io.Discard); err == nil {
		t.Error("took a name that the log cannot hold")
	}
	n := newNode(t, "b", io.Discard)
	if _, err := n.PrepareSend("", make(chan int)); err == nil {
		t.Error("sent a channel")
	}
	if err := n.UnpackReceive("", []byte(message), nil); err == nil {
		t.Error("took a message from the node's own future")
	}
	if len(n.Clock()) > 0 {
		t.Errorf("errors moved the clock to %v", n.Clock())
	}
}

func FuzzUnpackReceive(f *testing.F) {
	for i := range len(message) + 1 {
		f.Add([]byte(message[:i]))
	}
	f.Add([]byte("\xa1a\x07\xdf\xff\xff\xff\xff")) // a clock of 4 billion nodes
	f.Fuzz(func(t *testing.T, message []byte) {
		n := newNode(t, "c", io.Discard)
		var payload int
		if err := n.UnpackReceive("", message, &payload); (err == nil) != (n.Clock()["c"] == 1) {
			t.Errorf("error %v with clock %v", err, n.Clock())
		}
	})
}
