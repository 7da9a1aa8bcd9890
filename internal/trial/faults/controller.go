package faults

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// pollInterval is how often the controller looks at the clock, and for steps that
// no node is held at.
const pollInterval = 2 * time.Millisecond

// A Controller carries out a plan during one recording.
//
// A node waits at the end of each step that writes a variable which a condition
// names. The controller reads all the logs up to then, and puts the faults in
// place before it lets the node go on.
type Controller struct {
	// Restarts asks for nodes to be started again.
	Restarts chan runner.Restart

	plan    *Plan
	notef   func(format string, args ...any)
	channel *channel
	stop    chan struct{}
	polling sync.WaitGroup

	mu        sync.Mutex
	random    *rand.Rand
	seed      uint64
	processes []*process
	arenas    map[testID]*arena
	active    []*arena        // those that are not over
	hasState  map[string]bool // by node
	links     []*fault        // the network's present faults
	paused    []*fault        // the present pauses of nodes within processes
	sharings  []sharing
	timers    []timer
	stopped   bool
	history   History
	err       error
}

type timer struct {
	at time.Time
	do func()
}

// Start returns a controller that waits for the nodes. The seed decides all that
// the plan leaves to chance, and notef is told of each fault.
func Start(plan *Plan, seed uint64, notef func(format string, args ...any)) (*Controller, error) {
	channel, err := openChannel()
	if err != nil {
		return nil, fmt.Errorf("cannot open the control channel: %w", err)
	}
	c := &Controller{
		Restarts: make(chan runner.Restart, 1024), plan: plan, notef: notef, channel: channel, stop: make(chan struct{}),
		random: rand.New(rand.NewPCG(seed, 0)), seed: seed, history: History{Seed: seed, plan: plan},
		arenas: map[testID]*arena{}, hasState: map[string]bool{},
	}
	c.postHolding()
	channel.serve(c.newSession)
	c.polling.Go(c.poll)
	return c, nil
}

// Env returns the variables that put a node under control.
func (c *Controller) Env() []string {
	return []string{logformat.ControlVariable + "=" + c.channel.folder, logformat.HoldVariable + "=" + strings.Join(c.plan.heldNames(), " ")}
}

// Disarm injects no more, as the nodes are about to be stopped. It lifts the
// network's faults, which could keep them from ending.
func (c *Controller) Disarm() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped, c.links, c.paused = true, nil, nil
	c.channel.board.Holding.Store(false)
	c.channel.board.Pausing.Store(false)
	c.postNetwork()
}

// Finish returns what was done, once the nodes are gone.
func (c *Controller) Finish() (*History, error) {
	close(c.stop)
	c.polling.Wait()
	err := c.channel.close()
	c.catchUp()
	c.refuseLinks()
	for _, p := range c.processes {
		err = errors.Join(err, p.Close())
	}
	for _, r := range c.plan.Rules {
		c.err = cmp.Or(c.err, c.findMistake(r))
	}
	return &c.history, errors.Join(c.err, err)
}

// findMistake returns what is wrong with a rule's condition, if that fitted no arena.
func (c *Controller) findMistake(r *Rule) (mistake error) {
	if r.when == nil {
		return nil
	}
	for _, a := range c.arenas {
		_, err := a.expr(r.when)
		if err == nil {
			return nil
		}
		if mistake == nil || err.Error() < mistake.Error() { // the same one each time
			mistake = err
		}
	}
	if slices.ContainsFunc(c.history.Injections, func(in *Injection) bool { return in.Rule == r }) {
		return nil
	}
	return mistake
}

func (c *Controller) poll() {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-c.stop:
			return
		case <-ticker.C:
			c.mu.Lock()
			c.act()
			c.mu.Unlock()
		}
	}
}

func (c *Controller) newSession(hungUp <-chan struct{}) session {
	var p *process
	return func(request []string) []uint64 {
		c.mu.Lock()
		defer c.mu.Unlock()
		switch {
		case request == nil && p != nil:
			c.catchUp()
			c.bury(p)
		case len(request) == 2 && request[0] == logformat.Hello && p == nil:
			if p = c.greet(request[1]); p != nil {
				p.gone = hungUp
				c.act() // a rule may have waited for this node, which must not read before that fires
				return []uint64{p.seed(c.seed)}
			}
		case len(request) >= 3 && p != nil:
			c.catchUp()
			return c.answer(p, request)
		case len(request) == 1:
			c.act()
		}
		return []uint64{0}
	}
}

func (c *Controller) greet(log string) *process {
	tail, err := binlog.OpenTail(log)
	if err != nil {
		c.err = cmp.Or(c.err, err)
		return nil
	}
	c.catchUp() // with the tests of its parent
	p := newProcess(tail, log)
	p.starter = c.starterOf(p)
	c.processes = append(c.processes, p)
	return p
}

// catchUp brings the world up to date with the logs.
func (c *Controller) catchUp() {
	now := time.Now()
	for _, p := range c.processes {
		if p.buried {
			continue
		}
		before := p.Checksum
		if err := p.Advance(now.UnixNano()); err != nil {
			c.err, p.buried = cmp.Or(c.err, err), true
		}
		if p.Checksum != before {
			clear(p.parts)
		}
		for p.joined < len(p.Members) {
			c.admit(p, now)
		}
	}
}

func (c *Controller) arm(t *trigger, from time.Time) {
	if t.armed = t.fired < t.times || t.times == 0; t.armed {
		t.from = from.Add(t.wait.draw(c.random))
	}
}

// act does what is due.
func (c *Controller) act() {
	if c.stopped {
		return
	}
	now := time.Now()
	for i := 0; i < len(c.timers); i++ {
		if t := c.timers[i]; !t.at.After(now) {
			c.timers, i = slices.Delete(c.timers, i, i+1), i-1
			t.do()
		}
	}
	c.catchUp()
	c.closeArenas()
	for _, a := range slices.Clone(c.active) {
		for _, t := range a.triggers {
			if bound, ok := c.due(a, t, now); ok {
				c.fire(a, t, bound)
			}
		}
	}
}

// due returns the members for which a rule fires now. It fires on the same ones
// again only after they have ceased to meet its condition, or after its wait.
func (c *Controller) due(a *arena, t *trigger, now time.Time) (due []*member, ok bool) {
	ready := t.armed && !now.Before(t.from) && c.haveStarted(a, t.Rule)
	if t.when == nil {
		return t.inherited, ready
	}
	if !t.armed || !ready && len(t.spent) == 0 {
		return nil, false
	}
	met := 0
	for bound := range a.bindings(t.when, t.inherited) {
		switch key := a.key(bound); {
		case !a.meets(t.when, bound):
			delete(t.spent, key)
		case ready && !t.spent[key]:
			if met++; c.random.IntN(met) == 0 {
				due = bound
			}
		}
	}
	return due, met > 0
}

// haveStarted reports whether the nodes that a rule names have joined the run.
func (c *Controller) haveStarted(a *arena, r *Rule) bool {
	for _, action := range r.actions {
		for _, t := range slices.Concat(action.from, action.to) {
			if t.node == "" {
				continue
			}
			if _, found := c.find(a, t.node); !found {
				return false
			}
		}
	}
	return true
}

func (c *Controller) fire(a *arena, t *trigger, bound []*member) {
	now := time.Now()
	in := &Injection{Rule: t.Rule, Test: a.name, Time: now, After: now.Sub(a.began).Round(time.Millisecond), decided: c.frontier()}
	var longest time.Duration
	for _, action := range t.actions {
		f := action.resolve(bound, c.random)
		c.findParts(a, f.from)
		c.findParts(a, f.to)
		f.arena, in.faults, longest = a, append(in.faults, &f), max(longest, f.lasts)
		if reason := c.refuse(action, &f, bound); reason != "" {
			in.refuse(&f, reason)
		} else {
			in.Problem = cmp.Or(in.Problem, c.apply(&f, now))
		}
	}
	c.catchUp()
	in.inPlace = c.frontier()
	in.describe()
	for _, m := range bound {
		in.origins = append(in.origins, model.Origins(m.Member)...)
	}
	in.anchor = model.Origins(slices.Concat(bound, a.members)[0].Member)[0]
	c.history.Injections = append(c.history.Injections, in)
	if !in.Refused {
		c.notef("%v: %s", in.After, in)
	}

	t.fired++
	if t.armed = false; t.after == nil {
		if t.when != nil && t.wait.most == 0 {
			longest = 0 // other members may meet its condition meanwhile
		}
		c.arm(t, now.Add(longest))
		t.spent[a.key(bound)] = t.wait.most == 0
	}
	for _, next := range a.triggers {
		if next.after == t.Rule {
			next.inherited = bound
			c.arm(next, now)
		}
	}
	c.postHolding()
}

// frontier returns how far each node's log has been read, by its own clock.
func (c *Controller) frontier() map[string]int64 {
	times := map[string]int64{}
	for _, p := range c.processes {
		times[p.Node] = p.Time
	}
	return times
}

// postHolding has the nodes wait at their steps for as long as a condition may yet be met,
// which in a suite is until its last test.
func (c *Controller) postHolding() {
	waits := func(t *trigger) bool { return t.when != nil && (t.times == 0 || t.fired < t.times) }
	only := c.arenas[testID{}]
	isSuite := slices.ContainsFunc(c.processes, (*process).runsTests)
	c.channel.board.Holding.Store(!c.stopped && (only == nil || isSuite || slices.ContainsFunc(only.triggers, waits)))
}

// apply puts a fault in place, or says why it could not.
func (c *Controller) apply(f *fault, now time.Time) (problem string) {
	later := func(do func()) {
		if f.lasts > 0 {
			c.timers = append(c.timers, timer{now.Add(f.lasts), do})
		}
	}
	switch {
	case f.verb == heal:
		c.heal(f.arena, f.from)
	case f.verb.isOfLinks():
		c.addLink(f)
		later(func() { c.removeLinks(func(other *fault) bool { return other == f }) })
	default:
		for _, n := range f.from {
			if !n.isPart() {
				problem = cmp.Or(problem, c.strike(c.process(n.name), f.verb, later))
				continue
			}
			own := &fault{verb: pause, from: []node{n}, arena: f.arena} // which is healed by itself
			c.addPause(own)
			later(func() { c.removePauses(func(other *fault) bool { return other == own }) })
		}
	}
	return problem
}
