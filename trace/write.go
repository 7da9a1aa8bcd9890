package trace

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"
)

// writers lists what Write writes. They leave errors to the buffer.
var writers = map[string]func(*bufio.Writer, *Run){
	"jsonl":  writeJSONL,
	"dtrace": writeDtrace,
	"shiviz": writeShiViz,
}

// Write writes a run in one of these formats:
//
//   - "jsonl": JSON Lines, which [Read] reads as the same run.
//   - "dtrace": a Daikon trace with its declarations.
//   - "shiviz": a log with vector clocks for ShiViz to draw.
func Write(w io.Writer, format string, run *Run) error {
	write := writers[format]
	if write == nil {
		return fmt.Errorf("no format %q; there are %s", format, strings.Join(slices.Sorted(maps.Keys(writers)), ", "))
	}
	out := bufio.NewWriterSize(w, 64<<10)
	write(out, run)
	return out.Flush()
}

// messageIndex lists each event's messages, by their index in Run.Messages.
type messageIndex struct{ sent, received map[Event][]int }

func indexMessages(run *Run) messageIndex {
	index := messageIndex{map[Event][]int{}, map[Event][]int{}}
	for i, m := range run.Messages {
		index.sent[m.Send] = append(index.sent[m.Send], i)
		index.received[m.Receive] = append(index.received[m.Receive], i)
	}
	return index
}

// A replay reads a member's variables forward.
type replay struct {
	*Member
	cursors []cursor // parallel to Role.Vars
}

// replays returns a replay of each member, by node.
func replays(run *Run) [][]*replay {
	all := make([][]*replay, len(run.Nodes))
	for i, n := range run.Nodes {
		for _, m := range n.Members {
			r := &replay{Member: m}
			for _, v := range m.Role.Vars {
				r.cursors = append(r.cursors, cursor{Column: m.Column(v)})
			}
			all[i] = append(all[i], r)
		}
	}
	return all
}

// changes yields the variables that were written since the state last asked
// for, with their values in this one.
func (r *replay) changes(state int32) iter.Seq2[*Var, Value] {
	return func(yield func(*Var, Value) bool) {
		for i, v := range r.Role.Vars {
			if val, written := r.cursors[i].advance(state); written && !yield(v, val) {
				return
			}
		}
	}
}

// eachValue calls f with every value that a variable takes.
func (r *Role) eachValue(v *Var, f func(Value)) {
	for _, m := range r.Members {
		for _, val := range m.Column(v).Values {
			f(val)
		}
	}
}
