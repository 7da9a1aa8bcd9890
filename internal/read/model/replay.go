package model

// This file reads a run from its start to its end, as the writers of formats do.

import "iter"

// A Cursor reads a column forward.
type Cursor struct {
	*Column
	next int
}

// Advance returns the value in a state no earlier than the last one asked for,
// and whether it has been written since.
func (c *Cursor) Advance(state int32) (v Value, written bool) {
	for c.next < len(c.States) && c.States[c.next] <= state {
		c.next++
		written = true
	}
	if c.next == 0 {
		return Value{}, false
	}
	return c.Values[c.next-1], written
}

// MessageIndex lists each event's messages, by their index in Run.Messages.
type MessageIndex struct{ Sent, Received map[Event][]int }

// IndexMessages returns the index of a run's messages.
func IndexMessages(run *Run) MessageIndex {
	index := MessageIndex{map[Event][]int{}, map[Event][]int{}}
	for i, m := range run.Messages {
		index.Sent[m.Send] = append(index.Sent[m.Send], i)
		index.Received[m.Receive] = append(index.Received[m.Receive], i)
	}
	return index
}

// A Replay reads a member's variables forward.
type Replay struct {
	*Member
	Cursors []Cursor // parallel to Role.Vars
}

// Replays returns a replay of each member, by node.
func Replays(run *Run) [][]*Replay {
	all := make([][]*Replay, len(run.Nodes))
	for i, n := range run.Nodes {
		for _, m := range n.Members {
			r := &Replay{Member: m}
			for _, v := range m.Role.Vars {
				r.Cursors = append(r.Cursors, Cursor{Column: m.Column(v)})
			}
			all[i] = append(all[i], r)
		}
	}
	return all
}

// Changes yields the variables that were written since the state last asked
// for, with their values in this one.
func (r *Replay) Changes(state int32) iter.Seq2[*Var, Value] {
	return func(yield func(*Var, Value) bool) {
		for i, v := range r.Role.Vars {
			if val, written := r.Cursors[i].Advance(state); written && !yield(v, val) {
				return
			}
		}
	}
}

// EachValue calls f with every value that a variable takes.
func EachValue(r *Role, v *Var, f func(Value)) {
	for _, m := range r.Members {
		for _, val := range m.Column(v).Values {
			f(val)
		}
	}
}

// Label returns what the log says in words of the event that led to a state, or "".
func Label(n *Node, state int32) string {
	if n.Labels == nil {
		return ""
	}
	return n.Labels[state]
}
