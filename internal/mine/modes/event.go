package modes

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// This file finds the messages that a step may have answered, and those it sent.
//
// In a hand-written trace one event receives, writes and sends. A Go process does those
// in separate events, and nothing recorded says which message a write answered. So all
// that lies between two idle moments is taken as one reaction:
//
//	idle   receive from leader   receive from follower   write the mode   send   idle
//
// Either message may be the cause of this write. Over many such writes, the sender that
// is there most often is named as the event, and so on for the writes that remain.

// The events of a row.
const (
	local       = "local"
	anyMessage  = "message"
	messageFrom = "message from "
	fromRole    = messageFrom + "role "
)

// traffic is one node's, in the order of its events.
type traffic struct {
	receives []trace.Message
	sends    []int32
	idle     []int32
}

func (sys *system) trafficOf(m member) *traffic {
	if sys.traffic[m.run] == nil {
		sys.traffic[m.run] = indexTraffic(m.run)
	}
	return &sys.traffic[m.run][m.Node]
}

func indexTraffic(run *trace.Run) []traffic {
	nodes := make([]traffic, len(run.Nodes))
	for _, m := range run.Messages {
		if model.IsOnlyOrder(run, m) {
			continue
		}
		to, from := &nodes[m.Receive.Node], &nodes[m.Send.Node]
		to.receives = append(to.receives, m)
		if !m.Indirect {
			from.sends = append(from.sends, m.Send.State)
		}
	}
	for _, e := range run.Unread {
		nodes[e.Node].sends = append(nodes[e.Node].sends, e.State)
	}
	for i, n := range run.Nodes {
		t := &nodes[i]
		slices.Sort(t.sends)
		slices.SortStableFunc(t.receives, func(a, b trace.Message) int { return cmp.Compare(a.Receive.State, b.Receive.State) })
		for state, idle := range n.Idle {
			if idle && n.Deferred {
				t.idle = append(t.idle, int32(state))
			}
		}
	}
	return nodes
}

// reaction returns the first and last events that belong with a step. A Go process
// receives, writes and sends in separate events, so those are all between two of
// its idle moments.
func (sys *system) reaction(s step) (first, last int32) {
	if !s.node().Deferred {
		return s.state, s.state
	}
	idle := sys.trafficOf(s.member).idle
	first, last = 1, int32(s.node().Len())
	i, _ := slices.BinarySearch(idle, s.state)
	if i > 0 {
		first = idle[i-1] + 1
	}
	if i < len(idle) {
		last = idle[i]
	}
	return first, last
}

// heard returns the messages that a step may have answered, the latest last.
func (sys *system) heard(s step) []trace.Message {
	const most = 64 // for a process that is never idle
	receives := sys.trafficOf(s.member).receives
	after := func(state int32) int {
		return sort.Search(len(receives), func(i int) bool { return receives[i].Receive.State > state })
	}
	first, _ := sys.reaction(s)
	end := after(s.state)
	recent := min(end-most, after(s.state-1)) // but all that the step itself received
	return receives[max(after(first-1), recent):end]
}

// sent reports whether a message of the step's reaction is known. A lost one is not.
func (sys *system) sent(s step) bool {
	sends := sys.trafficOf(s.member).sends
	first, last := sys.reaction(s)
	i, _ := slices.BinarySearch(sends, first)
	return i < len(sends) && sends[i] <= last
}

// descriptions returns the events that are true of a message, the most telling first.
func (s *subject) descriptions(run *trace.Run, message trace.Message) []string {
	var events []string
	for _, m := range run.Nodes[message.Send.Node].Members {
		if m.Role.Name == s.role.Name && !message.Indirect {
			if mode := (member{m, run}).column(s.v.Name).At(message.Send.State); value.IsSet(mode) {
				events = slices.Insert(events, 0, messageFrom+s.name(mode))
			}
		}
		if !m.Role.Point {
			events = append(events, fromRole+lang.QuoteRole(m.Role.Name))
		}
	}
	return append(events, anyMessage)
}

// byEvent divides steps among as few events as it can. A busy process hears from
// many before a step; the sender that is always among them is the likely cause.
func (s *subject) byEvent(steps []step) (events []string, groups [][]step) {
	candidates := make([][]string, len(steps))
	for i, st := range steps {
		for _, message := range s.heard(st) {
			event := s.descriptions(st.run, message)[0]
			candidates[i] = append(slices.DeleteFunc(candidates[i], func(e string) bool { return e == event }), event)
		}
		if candidates[i] == nil {
			candidates[i] = []string{local}
		}
	}
	for event := commonest(candidates); event != ""; event = commonest(candidates) {
		var group []step
		for i, st := range steps {
			if slices.Contains(candidates[i], event) {
				group, candidates[i] = append(group, st), nil
			}
		}
		events, groups = append(events, event), append(groups, group)
	}
	return events, groups
}

// commonest returns the event that is in the most lists, or "". Of equals it takes
// the one that is more often last. A message from nobody in particular counts only
// if some step has no other.
func commonest(lists [][]string) (best string) {
	count, last := map[string]int{}, map[string]int{}
	for _, list := range lists {
		for _, event := range list {
			count[event]++
		}
		if list != nil {
			last[list[len(list)-1]]++
		}
	}
	if !slices.ContainsFunc(lists, func(list []string) bool { return slices.Equal(list, []string{anyMessage}) }) {
		delete(count, anyMessage)
	}
	for event := range count {
		if cmp.Or(count[event]-count[best], last[event]-last[best], cmp.Compare(best, event)) > 0 {
			best = event
		}
	}
	return best
}
