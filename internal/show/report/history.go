package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/trace"
)

// A history is all the events of one run.
type history struct {
	Start        string     `json:"start"` // when, or "" unless every event has a time
	TrustsClocks bool       `json:"trustsClocks"`
	Divided      bool       `json:"divided"` // its nodes are within one process
	Order        []int32    `json:"order"`   // the node of each event
	Nodes        []node     `json:"nodes"`
	Messages     messages   `json:"messages"`
	Vars         []variable `json:"variables"`
	Texts        []string   `json:"texts"` // that columns and labels refer to
	Faults       []fault    `json:"faults"`
}

type node struct {
	Name    string   `json:"name"`
	Events  int      `json:"events"`
	Times   steps    `json:"times"`  // of its events, in nanoseconds from the start
	Labels  steps    `json:"labels"` // by state, if the log has any
	Idle    steps    `json:"idle"`   // the states in which it is
	Unread  steps    `json:"unread"`
	Members []member `json:"members"`
}

type member struct {
	Name    string   `json:"name"`
	Columns []column `json:"columns"`

	// The program points, where they change.
	PointStates steps `json:"pointStates"`
	Points      steps `json:"points"`
}

// messages are in the order of their receiving nodes, and then of their receives.
type messages struct {
	From     steps `json:"from"`
	Sent     steps `json:"sent"`
	To       steps `json:"to"`
	Received steps `json:"received"`
	Indirect steps `json:"indirect"` // the indexes of those that are
}

type fault struct {
	Text    string  `json:"text"`
	Verb    string  `json:"verb"`
	Problem string  `json:"problem"`
	Nodes   []int32 `json:"nodes"` // none if it is of all
	From    int64   `json:"from"`
	To      *int64  `json:"to"` // nil if it never ended
}

func (e *encoder) history(run *trace.Run) *history {
	lanes := lanesOf(run)
	h := &history{
		TrustsClocks: run.Skew != nil, Divided: model.IsDivided(run), Order: make([]int32, len(run.Order)),
		Nodes: make([]node, len(run.Nodes)), Messages: messagesOf(run, lanes), Vars: []variable{},
	}
	for i, event := range run.Order {
		h.Order[i] = lanes[event.Node]
	}
	firstVar := map[*trace.Role]int{}
	for _, role := range run.Roles {
		firstVar[role] = len(h.Vars)
		for _, v := range role.Vars {
			h.Vars = append(h.Vars, e.variable(role, v))
		}
	}
	start, timed := startOf(run)
	if timed {
		h.Start = time.Unix(0, start).UTC().Format(time.RFC3339Nano)
	}
	values := newTexts()
	for i, n := range run.Nodes {
		lane := node{Name: n.Name, Events: n.Len(), Members: []member{}}
		for state := 1; state <= n.Len(); state++ {
			if timed {
				lane.Times = append(lane.Times, n.Times[state]-start)
			}
			if n.Idle[state] {
				lane.Idle.add(state)
			}
		}
		for _, label := range n.Labels {
			lane.Labels.add(values.number(label))
		}
		for _, m := range n.Members {
			lane.Members = append(lane.Members, e.member(m, firstVar[m.Role], values))
		}
		h.Nodes[lanes[i]] = lane
	}
	for _, send := range run.Unread {
		h.Nodes[lanes[send.Node]].Unread.add(int(send.State))
	}
	h.Texts = values.list
	return h
}

// lanesOf returns the number by which the page knows each node. It follows their
// names, with n2 before n10, and not the order in which they happened to start.
func lanesOf(run *trace.Run) []int32 {
	sorted := make([]int, len(run.Nodes))
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortStableFunc(sorted, func(i, j int) int {
		a, b := run.Nodes[i].Name, run.Nodes[j].Name
		return cmp.Or(cmp.Compare(strings.TrimRight(a, "0123456789"), strings.TrimRight(b, "0123456789")), len(a)-len(b), cmp.Compare(a, b))
	})
	lanes := make([]int32, len(sorted))
	for lane, i := range sorted {
		lanes[i] = int32(lane)
	}
	return lanes
}

// startOf returns the time of a run's first event, if every event has one.
func startOf(run *trace.Run) (start int64, ok bool) {
	for _, n := range run.Nodes {
		if n.Len() == 0 {
			continue
		}
		if n.Times == nil || slices.Contains(n.Times[1:], 0) {
			return 0, false
		}
		if least := slices.Min(n.Times[1:]); !ok || least < start {
			start, ok = least, true
		}
	}
	return start, ok
}

func messagesOf(run *trace.Run, lanes []int32) (all messages) {
	sorted := slices.Clone(run.Messages)
	for i, m := range sorted {
		sorted[i].Send.Node, sorted[i].Receive.Node = lanes[m.Send.Node], lanes[m.Receive.Node]
	}
	slices.SortFunc(sorted, func(a, b trace.Message) int {
		return cmp.Or(compareEvents(a.Receive, b.Receive), compareEvents(a.Send, b.Send))
	})
	for i, m := range sorted {
		all.From.add(int(m.Send.Node))
		all.Sent.add(int(m.Send.State))
		all.To.add(int(m.Receive.Node))
		all.Received.add(int(m.Receive.State))
		if m.Indirect {
			all.Indirect.add(i)
		}
	}
	return all
}

func compareEvents(a, b trace.Event) int {
	return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.State, b.State))
}

// faultsOf returns the faults of a run that was read from a log folder, and so is
// named for it.
func faultsOf(run *trace.Run) ([]fault, error) {
	shown := []fault{}
	start, timed := startOf(run)
	if !timed {
		return shown, nil
	}
	episodes, err := faults.RecallRun(run)
	for _, episode := range episodes {
		f := fault{Text: episode.Text, Verb: episode.Verb, Problem: episode.Problem, Nodes: []int32{}, From: episode.From.UnixNano() - start}
		if !episode.To.IsZero() {
			f.To = new(episode.To.UnixNano() - start)
		}
		for i, lane := range lanesOf(run) {
			if slices.Contains(episode.Nodes, run.Nodes[i].Name) {
				f.Nodes = append(f.Nodes, lane)
			}
		}
		shown = append(shown, f)
	}
	return shown, err
}
