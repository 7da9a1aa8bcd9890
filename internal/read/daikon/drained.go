package daikon

// This file writes the program point that has the variables of all nodes.
//
// Its samples must be states that the system could have been in, with no message in
// flight. There may be exponentially many, so it takes one chain of them. From a cut,
// add the next event; then add the send of each receive that came in, and the receive
// of each send, with all that precedes them on their nodes, until nothing is missing.
// If a1 sends what b2 receives, the cut after (0, 0) is (1, 2).

import (
	"bufio"
	"fmt"
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
)

func writeDrainedPoint(out *bufio.Writer, run *model.Run, fields map[*model.Role][]field) {
	const name = "cut:::DRAINED"
	all := slices.Concat(model.Replays(run)...)
	fmt.Fprintf(out, "\nppt %s\n  ppt-type point\n", name)
	for _, m := range all {
		for _, f := range fields[m.Role] {
			f.declare(out, m.Name+".")
		}
	}
	for cut := range drainedChain(run) {
		changed := false
		for _, m := range all {
			for range m.Changes(cut[m.Node]) {
				changed = true
			}
		}
		if !changed {
			continue
		}
		fmt.Fprintf(out, "\n%s\n", name)
		for _, m := range all {
			writeSample(m, out, m.Name+".", fields[m.Role], cut[m.Node])
		}
	}
}

// drainedChain yields a rising sequence of strongly consistent cuts: each is the
// least that holds the one before and one more event of run.Order.
func drainedChain(run *model.Run) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		messages, cut := model.IndexMessages(run), make([]int32, len(run.Nodes))
		unread := map[model.Event]bool{}
		for _, e := range run.Unread {
			unread[e] = true
		}
		for _, first := range run.Order {
			if cut[first.Node] >= first.State {
				continue
			}
			for needed := []model.Event{first}; len(needed) > 0; {
				last := len(needed) - 1
				e := model.Event{Node: needed[last].Node, State: cut[needed[last].Node] + 1}
				if e.State > needed[last].State {
					needed = needed[:last]
					continue
				}
				if unread[e] {
					return
				}
				cut[e.Node]++
				for _, i := range messages.Received[e] {
					needed = append(needed, run.Messages[i].Send)
				}
				for _, i := range messages.Sent[e] {
					if m := run.Messages[i]; !m.Indirect {
						needed = append(needed, m.Receive)
					}
				}
			}
			if !yield(cut) {
				return
			}
		}
	}
}
