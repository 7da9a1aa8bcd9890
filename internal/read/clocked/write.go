package clocked

import (
	"bufio"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// ShiViz takes a file's first line for the expression that reads it, and its
// second for the one that separates runs.
const shivizHeader = goVectorPattern + "\n\n"

// Write writes a run as a log for ShiViz to draw. Each event has its vector clock, and
// in words its label or its messages, and the variables that it changed.
func Write(out *bufio.Writer, run *model.Run) {
	messages, members := model.IndexMessages(run), model.Replays(run)
	hosts, clocks := make([]string, len(run.Nodes)), make([][]int32, len(run.Nodes))
	for i, n := range run.Nodes {
		hosts[i], clocks[i] = strings.Join(strings.Fields(n.Name), "_"), make([]int32, len(run.Nodes))
		for slices.Contains(hosts[:i], hosts[i]) {
			hosts[i] += "'"
		}
	}
	inFlight := map[int][]int32{} // the clock of each message

	fmt.Fprint(out, shivizHeader)
	for _, e := range run.Order {
		clock := clocks[e.Node]
		clock[e.Node] = e.State
		var story []string
		label := model.Label(run.Nodes[e.Node], e.State)
		told := maps.Collect(pairs(label))
		for _, i := range messages.Received[e] {
			for node, count := range inFlight[i] {
				clock[node] = max(clock[node], count)
			}
			delete(inFlight, i)
			if label == "" {
				story = append(story, "receive from "+hosts[run.Messages[i].Send.Node])
			}
		}
		for _, m := range members[e.Node] {
			for v, val := range m.Changes(e.State) {
				name := v.Name
				if len(members[e.Node]) > 1 {
					name = m.Name + "." + name
				}
				if _, ok := told[name]; !ok {
					story = append(story, name+" = "+val.String())
				}
			}
		}
		sent := slices.Clone(clock)
		for _, i := range messages.Sent[e] {
			inFlight[i] = sent
			if label == "" {
				story = append(story, "send to "+hosts[run.Messages[i].Receive.Node])
			}
		}
		if label != "" {
			story = slices.Insert(story, 0, label)
		} else if story == nil {
			story = []string{"step"}
		}

		o := jsontext.Object("{")
		for node, count := range clock {
			if count > 0 {
				o = strconv.AppendInt(o.Key(hosts[node]), int64(count), 10)
			}
		}
		fmt.Fprintf(out, "%s %s}\n%s\n", hosts[e.Node], o, oneLine.Replace(strings.Join(story, "; ")))
	}
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ")
