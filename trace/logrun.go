package trace

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A logRun is a run that is being built from logs.
type logRun struct {
	*builder
	stop int64 // what came later is the run's end and not its behaviour; 0 if unknown

	lastDelivered map[datagramWay]int64 // when the latest datagram that arrived was sent
	backdated     []Message             // datagrams that seem to arrive just before they were sent
	lives         []*life
	endpoints     []*endpoint
	ticks         map[tick]Event
}

func newLogRun(name string, stop int64) *logRun {
	lr := &logRun{builder: newBuilder(name), stop: stop}
	lr.run.stopped = stop
	return lr
}

// A life is the part that one process plays in one run.
type life struct {
	*process
	run     *logRun
	node    *Node
	members map[*Role]int // how many it has made
	last    int64         // the time of its latest event
	heard   origin        // since it was last idle
	mixed   bool          // it has heard from another source too
	written []*Member     // since it last received
	exited  Event         // the zero Event while it lives
	died    int64         // the time by which it is known to have died, or 0
}

// begin starts a process on its node, which ends the one before.
func (lr *logRun) begin(p *process) *life {
	l := &life{process: p, run: lr, node: lr.node(p.node), members: map[*Role]int{}, last: p.start}
	l.node.Deferred = true
	for _, earlier := range lr.lives {
		if earlier.node == l.node {
			earlier.exit(p.start)
		}
	}
	for _, warning := range p.warnings {
		if !slices.Contains(lr.run.Warnings, warning) {
			lr.warn("%s", warning)
		}
	}
	for _, gap := range p.gaps {
		lr.lack(gap)
	}
	lr.lives = append(lr.lives, l)
	return l
}

func (l *life) event(time int64) Event {
	l.last = max(l.last, time)
	return l.node.event(l.last)
}

// exit returns the event that takes the process's variables away. It was dead
// by the given time.
func (l *life) exit(by int64) Event {
	if l.exited.State == 0 {
		l.exited, l.died = l.event(0), by
		for _, m := range l.node.Members {
			m.unset(l.exited.State)
		}
		l.node.Idle[l.exited.State] = true
		l.node.rests = append(l.node.rests, rest{l.exited.State, by})
	}
	l.died = min(l.died, by)
	return l.exited
}

// member returns the life's next member of a role. After a restart, a node's
// instances continue its old ones in the order of their creation.
func (l *life) member(r *Role) *Member {
	l.members[r]++
	n := l.members[r]
	for _, m := range l.node.Members {
		if m.Role == r {
			if n--; n == 0 {
				return m
			}
		}
	}
	return l.run.member(l.node, r, l.node.Name)
}

// describeRole adds the role that a log describes.
func (lr *logRun) describeRole(description string) (*Role, error) {
	var d logformat.Role
	if err := json.Unmarshal([]byte(description), &d); err != nil {
		return nil, fmt.Errorf("the description of a role is damaged: %w", err)
	}
	role := lr.role(d.Name)
	role.Point = d.Point
	for _, declared := range d.Vars {
		role.variable(declared.Name).declare(declared)
	}
	return role, nil
}

func (v *Var) declare(d logformat.Var) {
	v.Alias, v.Type, v.Unsigned, v.Constants, v.Parts = d.Alias, d.Type, d.Unsigned, nil, nil
	for _, c := range d.Constants {
		v.Constants = append(v.Constants, Constant{c.Name, parseLiteral(c.Value)})
	}
	for i, part := range d.Parts {
		v.Parts = append(v.Parts, &Var{Name: part.Name})
		v.Parts[i].declare(part)
	}
}

func parseLiteral(literal string) Value {
	if n, err := strconv.ParseInt(literal, 10, 64); err == nil {
		return value.OfInt(n)
	}
	if n, err := strconv.ParseUint(literal, 10, 64); err == nil {
		return value.OfUint(n)
	}
	text, _ := strconv.Unquote(literal)
	return value.OfString(text)
}

// complete matches the messages and returns the run.
func (lr *logRun) complete() (*Run, error) {
	for _, n := range lr.run.Nodes {
		nameMembers(n)
		for _, m := range n.Members {
			for i := range m.columns {
				m.columns[i].joinChanges(int32(n.Len()))
			}
		}
	}
	lr.joinPrologues()
	lr.matchStreams()
	lr.matchDatagrams()
	lr.warnOfProxies()

	certain := len(lr.run.Messages)
	lr.run.Messages = append(lr.run.Messages, lr.backdated...)
	run, err := lr.finish()
	if err != nil && len(lr.backdated) > 0 {
		// The clocks were right: what came from outside was then passed on.
		lr.run.Messages = lr.run.Messages[:certain]
		run, err = lr.finish()
	}
	if slices.ContainsFunc(lr.lives, func(l *life) bool { return l.host != lr.lives[0].host }) {
		lr.run.Observed = false // the hosts' clocks need not agree
	}
	return run, err
}

// nameMembers adds to the node's name what it takes to tell its members apart.
func nameMembers(n *Node) {
	count, watched := map[*Role]int{}, 0
	for _, m := range n.Members {
		if count[m.Role]++; count[m.Role] == 1 && !m.Role.Point {
			watched++
		}
	}
	seen := map[*Role]int{}
	for _, m := range n.Members {
		if watched > 1 || m.Role.Point {
			m.Name += "/" + m.Role.Name
		}
		if seen[m.Role]++; count[m.Role] > 1 {
			m.Name += "#" + strconv.Itoa(seen[m.Role])
		}
	}
}
