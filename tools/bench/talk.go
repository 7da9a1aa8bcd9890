package main

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// A talk is a run in which every event is one send or one receive, which is all
// that Dinv's logs can say. It is written in their formats and in ours.
type talk []talkEvent

type talkEvent struct {
	node           int
	sends, takes   int // the number of a message, from 1, or 0
	clock          map[string]uint64
	sent, received int
	noise, nodes   int
}

// A shape decides who talks to whom, for about so many events.
type shape func(t *talker, events int)

// star has one node ask all the others and wait for their answers, again and again.
func star(t *talker, events int) {
	for len(t.talk) < events {
		for i := 1; i < t.nodes; i++ {
			t.send(0, i)
		}
		for i := 1; i < t.nodes; i++ {
			t.deliver(0)
			t.send(i, 0)
		}
		for len(t.inFlight) > 0 {
			t.deliver(0)
		}
	}
}

// random has any node send to any other.
func random(t *talker, events int) {
	for len(t.talk) < events || len(t.inFlight) > 0 {
		if len(t.talk) >= events || len(t.inFlight) > 0 && t.IntN(2) == 0 {
			t.deliver(t.IntN(len(t.inFlight)))
		} else {
			from := t.IntN(t.nodes)
			t.send(from, (from+1+t.IntN(t.nodes-1))%t.nodes)
		}
	}
}

type talker struct {
	*rand.Rand
	talk     talk
	nodes    int
	latest   []talkEvent // by node
	inFlight []flight
}

type flight struct{ to, send int }

// talkSeed matters: Dinv's time follows the number of consistent cuts, which for
// random runs of one size varies severalfold. This one gives random5 860,330.
const talkSeed = 9

func play(s shape, nodes, events int) talk {
	t := &talker{Rand: rand.New(rand.NewPCG(talkSeed, 0)), nodes: nodes, latest: make([]talkEvent, nodes)}
	for node := range nodes {
		t.latest[node].clock = map[string]uint64{}
		t.event(node, func(*talkEvent) {})
	}
	s(t, events)
	return t.talk
}

func nodeName(node int) string { return fmt.Sprint("n", node) }

func (t *talker) event(node int, change func(*talkEvent)) {
	last := t.latest[node]
	e := talkEvent{node: node, clock: maps.Clone(last.clock), sent: last.sent, received: last.received, noise: t.IntN(100), nodes: t.nodes}
	e.clock[nodeName(node)]++
	change(&e)
	t.latest[node], t.talk = e, append(t.talk, e)
}

func (t *talker) send(from, to int) {
	t.inFlight = append(t.inFlight, flight{to, len(t.talk)})
	t.event(from, func(e *talkEvent) { e.sends, e.sent = len(t.talk)+1, e.sent+1 })
}

func (t *talker) deliver(i int) {
	f := t.inFlight[i]
	t.inFlight = slices.Delete(t.inFlight, i, i+1)
	t.event(f.to, func(e *talkEvent) {
		e.takes, e.received = t.talk[f.send].sends, e.received+1
		for name, count := range t.talk[f.send].clock {
			e.clock[name] = max(e.clock[name], count)
		}
	})
}

// A variable has the fields that Dinv's logs give one.
type variable struct {
	VarName string
	Value   int
	Type    string
}

func (e talkEvent) variables() []variable {
	return []variable{
		{"sent", e.sent, "int"}, {"rcvd", e.received, "int"}, {"sum", e.sent + e.received, "int"},
		{"noise", e.noise, "int"}, {"n", e.nodes, "int"},
	}
}

func (t talk) writeJSONL(w io.Writer) error {
	type line struct {
		Node  string         `json:"node"`
		Send  int            `json:"send,omitempty"`
		Recv  int            `json:"recv,omitempty"`
		State map[string]int `json:"state"`
	}
	for _, e := range t {
		l := line{nodeName(e.node), e.sends, e.takes, map[string]int{}}
		for _, v := range e.variables() {
			l.State[v.VarName] = v.Value
		}
		if err := json.NewEncoder(w).Encode(l); err != nil {
			return err
		}
	}
	return nil
}

// writeDinvClocks writes a node's log in GoVector's format.
func (t talk) writeDinvClocks(w io.Writer, node int) error {
	for _, e := range t {
		if e.node != node {
			continue
		}
		message := "Initialization Complete"
		if e.sends != 0 {
			message = "Sending"
		} else if e.takes != 0 {
			message = "Received"
		}
		clock, _ := json.Marshal(e.clock)
		if _, err := fmt.Fprintf(w, "%s %s\n%s\n", nodeName(node), strings.ReplaceAll(string(clock), ",", ", "), message); err != nil {
			return err
		}
	}
	return nil
}

func (t talk) writeDinvStates(w io.Writer, node int) error {
	type point struct {
		Dump               []variable
		ID                 string `json:"Id"`
		VectorClock        []byte
		CommunicationDelta int
	}
	for _, e := range t {
		if e.node != node {
			continue
		}
		var clock bytes.Buffer
		if err := gob.NewEncoder(&clock).Encode(e.clock); err != nil {
			return err
		}
		if err := json.NewEncoder(w).Encode(point{Dump: e.variables(), ID: nodeName(node), VectorClock: clock.Bytes()}); err != nil {
			return err
		}
	}
	return nil
}
