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
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// pollInterval is how often the controller looks at the clock, and for steps that
// no node is held at.
const pollInterval = 2 * time.Millisecond

// A Controller carries out a plan during one run.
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
	world     world
	processes []*process
	triggers  []*trigger
	links     []*fault // the network's present faults
	timers    []timer
	began     time.Time // when the first member appeared
	stopped   bool
	history   History
	err       error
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
	}
	for _, r := range plan.Rules {
		c.triggers = append(c.triggers, &trigger{Rule: r, spent: map[string]bool{}})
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
	c.stopped, c.links = true, nil
	c.channel.board.Holding.Store(false)
	c.postNetwork()
}

// Finish returns what was done, once the nodes are gone.
func (c *Controller) Finish() (*History, error) {
	close(c.stop)
	c.polling.Wait()
	err := c.channel.close()
	for _, p := range c.processes {
		err = errors.Join(err, p.Close())
	}
	for _, t := range c.triggers {
		if t.when != nil && t.fired == 0 && c.world.members != nil {
			_, mistake := c.world.expr(t.when)
			c.err = cmp.Or(c.err, mistake)
		}
	}
	return &c.history, errors.Join(c.err, err)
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
			c.bury(p)
		case len(request) == 2 && request[0] == logformat.Hello && p == nil:
			if p = c.greet(request[1]); p != nil {
				p.gone = hungUp
				return []uint64{p.seed(c.seed)}
			}
		case len(request) == 3 && p != nil:
			c.catchUp()
			return c.judge(p, [3]string(request))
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
	p := newProcess(tail, log)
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
		if err := p.Advance(now.UnixNano()); err != nil {
			c.err, p.buried = cmp.Or(c.err, err), true
		}
		for ; p.joined < len(p.Members); p.joined++ {
			c.world.join(p.Node, p.Members[p.joined], p.Members[:p.joined], &p.state)
			c.postNetwork() // it may be one of "the others" now
		}
	}
	if c.began.IsZero() && c.world.members != nil {
		c.began = now
		for _, t := range c.triggers {
			if t.after == nil {
				c.arm(t, now)
			}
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
	for _, t := range c.triggers {
		if bound, ok := c.due(t, now); ok {
			c.fire(t, bound)
		}
	}
}

// due returns the members for which a rule fires now. It fires on the same ones
// again only after they have ceased to meet its condition, or after its wait.
func (c *Controller) due(t *trigger, now time.Time) (due []*member, ok bool) {
	ready := t.armed && !now.Before(t.from) && c.haveStarted(t.Rule)
	if t.when == nil {
		return t.inherited, ready
	}
	if !t.armed || !ready && len(t.spent) == 0 {
		return nil, false
	}
	met := 0
	for bound := range c.world.bindings(t.when, t.inherited) {
		switch key := c.world.key(bound); {
		case !c.world.meets(t.when, bound):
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
func (c *Controller) haveStarted(r *Rule) bool {
	return !slices.ContainsFunc(r.actions, func(a action) bool {
		return slices.ContainsFunc(slices.Concat(a.from, a.to), func(t target) bool { return t.node != "" && c.process(t.node) == nil })
	})
}

func (c *Controller) fire(t *trigger, bound []*member) {
	now := time.Now()
	in := &Injection{Rule: t.Rule, Time: now, After: now.Sub(c.began).Round(time.Millisecond), decided: c.frontier()}
	var texts []string
	var longest time.Duration
	for _, a := range t.actions {
		f := a.resolve(bound, c.random)
		in.Problem = cmp.Or(in.Problem, c.apply(&f, now))
		in.nodes = slices.Concat(in.nodes, f.from, f.to)
		texts, longest = append(texts, f.String()), max(longest, f.lasts)
	}
	c.catchUp()
	in.Fault, in.inPlace = strings.Join(texts, "; "), c.frontier()
	for _, m := range bound {
		in.bound = append(in.bound, m.memberID)
	}
	c.history.Injections = append(c.history.Injections, in)
	c.notef("%v: %s", in.After, in)

	t.fired++
	if t.armed = false; t.after == nil {
		if t.when != nil && t.wait.most == 0 {
			longest = 0 // other members may meet its condition meanwhile
		}
		c.arm(t, now.Add(longest))
		t.spent[c.world.key(bound)] = t.wait.most == 0
	}
	for _, next := range c.triggers {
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

func (c *Controller) postHolding() {
	c.channel.board.Holding.Store(slices.ContainsFunc(c.triggers, func(t *trigger) bool {
		return t.when != nil && (t.times == 0 || t.fired < t.times)
	}))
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
		c.heal(f.from)
	case f.verb.isOfLinks():
		c.addLink(f)
		later(func() { c.removeLinks(func(other *fault) bool { return other == f }) })
	default:
		for _, node := range f.from {
			problem = cmp.Or(problem, c.strike(c.process(node), f.verb, later))
		}
	}
	return problem
}
