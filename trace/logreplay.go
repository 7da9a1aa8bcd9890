package trace

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/logformat"
	"github.com/cutmine/cutmine/internal/value"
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
	v.Type, v.Unsigned, v.Constants, v.Parts = d.Type, d.Unsigned, nil, nil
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
		return lr.finish()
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

// A replayer turns the records of one process into events.
type replayer struct {
	*process
	decoder logDecoder
	runs    []*logRun // by test, from 0 for none
	lives   map[*logRun]*life

	instances []*instance // parallel to members
	ends      []*endpoint // parallel to sockets
	steps     map[int32][]int
	functions map[*string]Value // by site
	openSteps int
	ticks     uint64
}

// An instance is a member, as one process has it.
type instance struct {
	life      *life
	member    *Member
	variables map[int32]*logVariable // by the text of the name
	gone      bool
}

type logVariable struct {
	*Var
	auditTrail
	value   Value
	pending []int // the writes that are not published, oldest first
}

// replayLog adds a process to the runs that its tests belong to.
func replayLog(p *process, runs []*logRun) error {
	r := &replayer{
		process: p, runs: runs, lives: map[*logRun]*life{}, steps: map[int32][]int{}, functions: map[*string]Value{},
		decoder:   logDecoder{logCursor: logCursor{input: p.data}, texts: p.texts, names: make([]Value, len(p.texts))},
		instances: make([]*instance, len(p.members)), ends: make([]*endpoint, len(p.sockets)),
	}
	if p.keepReplayer {
		p.replayer = r
	}
	if p.carried != nil {
		if err := r.resume(p.carried); err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
	}
	exited := false
	for i := range p.records {
		switch record := &p.records[i]; record.tag {
		case logformat.Member:
			if err := r.addMember(record); err != nil {
				return fmt.Errorf("%s: %w", p.path, err)
			}
		case logformat.Gone:
			if in := r.instances[record.subject]; in != nil && in.life.run.covers(record.time) {
				in.gone = true
				in.member.unset(in.life.event(record.time).State)
			}
		case logformat.Write:
			r.write(i)
		case logformat.Audit:
			r.audit(record)
		case logformat.Idle:
			r.idle(record.time)
		case logformat.Tick, logformat.Clock:
			r.clock(record)
		case logformat.Exit:
			exited = true
		default:
			r.traffic(record)
		}
	}
	r.settleLastDoubts(exited)
	for lr, l := range r.lives {
		if (exited || p.cutShort) && lr.covers(p.end) {
			l.last = max(l.last, p.end)
			l.exit(p.end)
		}
	}
	p.data, p.records = nil, nil
	return nil
}

func (lr *logRun) covers(time int64) bool { return lr.stop == 0 || time <= lr.stop }

// life returns the process's part in a test's run, or nil if that has ended.
func (r *replayer) life(test int32, time int64) *life {
	lr := r.runs[test]
	if !lr.covers(time) {
		return nil
	}
	if r.lives[lr] == nil {
		r.lives[lr] = lr.begin(r.process)
	}
	return r.lives[lr]
}

func (r *replayer) addMember(record *logRecord) error {
	m := r.members[record.subject]
	l := r.life(m.test, record.time)
	if l == nil {
		return nil
	}
	role, err := l.run.describeRole(r.texts[m.description])
	if err != nil {
		return err
	}
	r.instances[record.subject] = &instance{life: l, member: l.member(role), variables: map[int32]*logVariable{}}
	return nil
}

// idle marks the present state, unless a step is half done.
func (r *replayer) idle(time int64) {
	for lr, l := range r.lives {
		if r.openSteps == 0 && lr.covers(time) {
			if state := l.node.Len(); !l.node.Idle[state] {
				l.node.Idle[state], l.node.rests = true, append(l.node.rests, rest{int32(state), time})
			}
			l.heard, l.mixed = origin{}, false
		}
	}
}

// write adds the i'th record to its step, and publishes that if it is whole.
func (r *replayer) write(i int) {
	record := &r.records[i]
	step := r.steps[record.goroutine]
	step = append(step, i)
	if len(step) == 1 {
		r.openSteps++
	}
	if in := r.instances[record.subject]; in != nil {
		v := in.variables[record.variable]
		if v == nil {
			v = &logVariable{Var: in.member.Role.variable(r.texts[record.variable])}
			in.variables[record.variable] = v
		}
		in.settleDoubt(v, record)
		v.pending = append(v.pending, i)
	}
	if record.endsStep {
		r.publish(step, record.time)
		r.openSteps--
		step = step[:0]
	}
	r.steps[record.goroutine] = step
}

// publish makes an event of a step, if it changed anything.
func (r *replayer) publish(step []int, time int64) {
	var events []Event
	var lives []*life
	first := map[*instance]*string{}          // the site
	for _, i := range slices.Backward(step) { // so that each variable is set once
		in := r.instances[r.records[i].subject]
		if in == nil || in.gone || !in.life.run.covers(time) {
			continue
		}
		v := in.variables[r.records[i].variable]
		site := r.apply(v, i)
		column := in.member.column(v.Var)
		if site == nil || value.Same(v.value, column.last()) {
			continue
		}
		at := slices.Index(lives, in.life)
		if at < 0 {
			at, lives, events = len(lives), append(lives, in.life), append(events, in.life.event(time))
		}
		column.set(events[at].State, v.value, site)
		first[in] = site
	}
	for in, site := range first {
		if !in.member.Role.Point {
			in.life.wrote(in.member, int32(in.life.node.Len()), r.function(site))
		}
	}
}

// apply performs the writes to v up to the i'th record. They include those that
// other goroutines made to an atomic, since this one has seen them. It returns
// the site of the last that made a difference, or nil.
func (r *replayer) apply(v *logVariable, i int) (site *string) {
	n := 0
	for ; n < len(v.pending) && v.pending[n] <= i; n++ {
		next, where := r.decoder.write(r.records[v.pending[n]].number, v.value)
		if !value.Same(next, v.value) {
			v.value, site = next, where
		}
		v.Opaque = v.Opaque || r.decoder.hashed
	}
	v.pending = slices.Delete(v.pending, 0, n)
	return site
}
