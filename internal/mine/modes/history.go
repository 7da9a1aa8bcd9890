package modes

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// This file reads a member's history as steps and as stays.

// A step is an event that wrote a member. In a change, from and to differ.
type step struct {
	member
	state    int32 // that it led to
	from, to value.Value
	site     string
}

func (s step) place() Place { return Place{s.run, s.Member, s.state, s.site} }

// function returns who made the step: the function of its source line, or else all of that.
func (s step) function() string {
	if _, name, ok := strings.Cut(s.site, logformat.InFunction); ok {
		return name
	}
	return s.site
}

// changes returns the steps that took a member from one mode to another.
func (s *subject) changes() []step {
	var changes []step
	for m := range s.members() {
		c := m.column(s.v.Name)
		for i := 1; i < len(c.Values); i++ {
			if value.IsSet(c.Values[i-1]) && value.IsSet(c.Values[i]) {
				changes = append(changes, step{m, c.States[i], c.Values[i-1], c.Values[i], c.Site(c.States[i])})
			}
		}
	}
	return changes
}

// stepsWithin yields the steps that wrote a member and left it in a mode that it was in.
func (s *subject) stepsWithin(mode value.Value) iter.Seq[step] {
	return func(yield func(step) bool) {
		for m := range s.members() {
			writers := make([]*trace.Column, m.node().Len()+1)
			for _, v := range slices.Backward(m.Role.Vars) {
				for _, state := range m.Column(v).States {
					writers[state] = m.Column(v)
				}
			}
			for _, st := range s.staysOf(m) {
				for state := st.first + 1; state <= st.last && value.Same(st.mode, mode); state++ {
					if c := writers[state]; c != nil && !yield(step{m, state, mode, mode, c.Site(state)}) {
						return
					}
				}
			}
		}
	}
}

// A stay is the states from first to last, in which a member was in one mode.
type stay struct {
	member
	mode        value.Value
	first, last int32
	site        string
	start       bool // the member had no mode before
	left        bool // for another mode, and not by death or the end of the run
}

func (s *subject) stays() []stay {
	var stays []stay
	for m := range s.members() {
		stays = append(stays, s.staysOf(m)...)
	}
	return stays
}

func (s *subject) staysOf(m member) []stay {
	var stays []stay
	c := m.column(s.v.Name)
	for i, mode := range c.Values {
		st := stay{member: m, mode: mode, first: c.States[i], last: int32(m.node().Len()), site: c.Site(c.States[i])}
		st.start = i == 0 || !value.IsSet(c.Values[i-1])
		if i+1 < len(c.Values) {
			st.last, st.left = c.States[i+1]-1, value.IsSet(c.Values[i+1])
		}
		if value.IsSet(mode) {
			stays = append(stays, st)
		}
	}
	return stays
}

func (st stay) place() Place { return Place{st.run, st.Member, st.first, st.site} }

// length returns how long the stay lasted, and whether its Time is known.
func (st stay) length() (length Span, timed bool) {
	n := st.node()
	length.Events = int(st.last - st.first)
	if n.Times == nil || n.Times[st.first] == 0 {
		return length, false
	}
	end := n.Times[min(int(st.last)+1, n.Len())]
	if int(st.last) == n.Len() { // a node that is stuck may have no more events of its own
		_, last := bounds(st.run)
		end = max(end, last)
	}
	length.Time = max(time.Unix(0, end).Sub(time.Unix(0, n.Times[st.first])), 0)
	return length, end != 0
}

// bounds returns the times of a run's first event and its end, or zeros if its nodes'
// clocks do not order them.
func bounds(run *trace.Run) (first, last int64) {
	at := func(e trace.Event) int64 {
		if times := run.Nodes[e.Node].Times; times != nil {
			return times[e.State]
		}
		return 0
	}
	if !run.Observed || len(run.Order) == 0 || at(run.Order[0]) == 0 {
		return 0, 0
	}
	return at(run.Order[0]), max(at(run.Order[0]), run.End())
}

// A Span is a length of time, or a number of one node's events. A limit has one of the two.
type Span struct {
	Time   time.Duration
	Events int
}

func (s Span) String() string {
	switch {
	case s.Time >= time.Millisecond:
		return s.Time.Round(time.Millisecond / 10).String()
	case s.Time > 0:
		return s.Time.String()
	case s.Events == 1:
		return "1 event"
	}
	return fmt.Sprint(s.Events, " events")
}
