package faults

// This file keeps the rules of each run apart.
//
// Under "go test" one recording holds many runs, some of them at once, and each gets the
// whole plan afresh. An arena is one of them: its members, and how far each rule has come
// with those. A member belongs to that of the test that made it, or that started its
// process. Outside tests there is only one.

import (
	"slices"
	"time"

	"github.com/cutmine/cutmine/trace"
)

type arena struct {
	world
	testID
	name     string // of its test, or ""
	began    time.Time
	triggers []*trigger
	joined   map[*process][]*trace.Member
}

// A testID is a test of a process, or with no process whatever lies outside tests.
type testID struct {
	tester *process
	number int32
}

// A trigger is the state of a rule.
type trigger struct {
	*Rule
	fired     int
	armed     bool
	from      time.Time // if armed: when it may fire
	inherited []*member
	spent     map[string]bool // the bindings that it fired on, while they still meet its condition
}

// isOver reports whether the arena's test has returned, and has at most its cleanup left.
func (a *arena) isOver() bool {
	return a.tester != nil && (a.tester.buried || a.tester.HasReturned(a.number))
}

// has reports whether a node has one of the arena's members.
func (a *arena) has(n node) bool {
	return slices.ContainsFunc(a.members, func(m *member) bool { return m.home().is(n) })
}

// starterOf returns the test that started a process, or one of its ancestors.
func (c *Controller) starterOf(p *process) testID {
	for _, parent := range slices.Backward(c.processes) {
		if parent.PID != p.Parent || parent.buried {
			continue
		}
		if number := parent.TestAt(p.Start); parent.starter.tester == nil && number != 0 {
			return testID{parent, number}
		}
		return parent.starter
	}
	return testID{}
}

// admit adds a process's next member to its arena, which begins with its first.
func (c *Controller) admit(p *process, now time.Time) {
	index := p.joined
	p.joined++
	id := p.starter
	if number := p.TestOf(index); id.tester == nil && number != 0 {
		id = testID{p, number}
	}
	a := c.arenas[id]
	if a == nil {
		a = c.newArena(id, now)
	}
	m := p.Members[index]
	a.join(p.Node, m, a.joined[p], &p.state).process = p
	a.joined[p], c.hasState[p.Node] = append(a.joined[p], m), true
	c.postNetwork() // it may be one of "the others" now
}

func (c *Controller) newArena(id testID, now time.Time) *arena {
	a := &arena{testID: id, began: now, joined: map[*process][]*trace.Member{}}
	if id.tester != nil {
		a.name = id.tester.TestName(id.number)
	}
	for _, r := range c.plan.Rules {
		t := &trigger{Rule: r, spent: map[string]bool{}}
		if a.triggers = append(a.triggers, t); r.after == nil {
			c.arm(t, now)
		}
	}
	c.arenas[id], c.active = a, append(c.active, a)
	c.postHolding()
	return a
}

// closeArenas lifts the faults of the tests that have returned, which could keep them
// from cleaning up.
func (c *Controller) closeArenas() {
	c.active = slices.DeleteFunc(c.active, func(a *arena) bool {
		if a.isOver() {
			c.heal(a, nil)
		}
		return a.isOver()
	})
}
