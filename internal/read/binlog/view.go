package binlog

// This file shows a fixture in the runs that share it.
//
// A member that is lent is replayed in a run that nobody reads, the store, which lasts as
// long as the process. Each run that sees it has a view: a copy of its values as they are
// when that run begins, to which its later writes go as well. So a thousand tests do not
// each replay what came before them. The same goes for the fixture's sockets.

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A lending is a replayer's part in that.
type lending struct {
	store   *logRun
	waiting []*logRun // the runs of tests that are yet to begin, in order
	begun   []*logRun // and those that have not ended

	lentMembers, lentSockets map[int32][]int32     // by home
	socketViews              map[int32][]*endpoint // by socket
}

func (r *replayer) prepareLending() {
	r.lending = lending{
		store: newLogRun("", 0), lentMembers: map[int32][]int32{}, lentSockets: map[int32][]int32{},
		socketViews: map[int32][]*endpoint{},
	}
	r.store.isStore = true
	r.waiting = r.ownRuns()
}

// ownRuns returns the runs of the process's tests, in the order in which they begin.
func (s *sharing) ownRuns() (runs []*logRun) {
	for i, t := range s.tests {
		if lr := s.runs[i+1]; lr.tester == s.process && lr.number == int32(i+1) && t.firstUse != 0 {
			runs = append(runs, lr)
		}
	}
	slices.SortStableFunc(runs, func(a, b *logRun) int { return cmp.Compare(s.firstUse(a), s.firstUse(b)) })
	return runs
}

func (s *sharing) firstUse(lr *logRun) int64 { return s.tests[lr.number-1].firstUse }

// beginTests opens the views of the tests that have begun by a time.
func (r *replayer) beginTests(time int64) error {
	for len(r.waiting) > 0 && r.firstUse(r.waiting[0]) <= time {
		lr := r.waiting[0]
		r.waiting = r.waiting[1:]
		if !lr.covers(time) {
			continue
		}
		r.begun, lr.test.Began = append(r.begun, lr), r.firstUse(lr)
		for _, lender := range r.lendersAbove(lr) {
			lender.borrowers = append(lender.borrowers, lr)
		}
		if err := r.openViews(lr, lr.test.Began-1); err != nil {
			return err
		}
	}
	return nil
}

func (r *replayer) lendersAbove(lr *logRun) (runs []*logRun) {
	for _, lender := range r.lenders[lr.number] {
		if r.isWithin(lr.number, lender) && r.runs[lender].tester == r.process {
			runs = append(runs, r.runs[lender])
		}
	}
	return runs
}

// borrowedBy returns the members so far that a test sees and did not make.
func (r *replayer) borrowedBy(test int32) []int32 {
	members := slices.Clone(r.globals)
	for _, lender := range r.lenders[test] {
		members = append(members, r.lentMembers[lender]...)
	}
	slices.Sort(members)
	return slices.DeleteFunc(slices.Compact(members), func(m int32) bool { return !r.sees(test, m) || r.homes[m] == test })
}

// openViews begins a run with the fixtures that it sees, as they are at a time. Two events show
// them, so that what was sent before can have been received.
func (r *replayer) openViews(lr *logRun, time int64) error {
	members := slices.DeleteFunc(r.borrowedBy(lr.number), func(m int32) bool {
		return r.instances[m] == nil || r.instances[m].gone || r.instances[m].viewIn(lr) != nil
	})
	if len(members) == 0 {
		return nil
	}
	l := r.lifeIn(lr, time)
	sent, shown := l.event(time), l.event(time)
	l.restated = shown.State
	for _, m := range members { // all of them first, since they may point to each other
		if err := r.addView(m, l); err != nil {
			return err
		}
	}
	for _, m := range members {
		r.copyState(r.instances[m], r.instances[m].viewIn(lr), shown.State)
	}
	for _, lender := range r.lenders[lr.number] {
		r.lentSockets[lender] = slices.DeleteFunc(r.lentSockets[lender], func(i int32) bool { return r.ends[i].isOver() })
		for _, i := range r.lentSockets[lender] {
			r.ends[i].forgetTraffic(time)
			r.addSocketView(i, l).restate(sent, shown)
		}
	}
	return nil
}

func (r *replayer) addView(member int32, l *life) error {
	view, err := r.newInstance(member, l)
	if err == nil {
		r.instances[member].views, l.viewed = append(r.instances[member].views, view), append(l.viewed, member)
	}
	return err
}

// viewIn returns the instance itself if it is of the run, or else its view there, or nil.
func (in *instance) viewIn(lr *logRun) *instance {
	if in.life.run == lr {
		return in
	}
	for _, view := range in.views {
		if view.life.run == lr {
			return view
		}
	}
	return nil
}

// each yields a member's instance and its views, or nothing if it has none.
func (in *instance) each(yield func(*instance) bool) {
	if in == nil || !yield(in) {
		return
	}
	for _, view := range in.views {
		if !yield(view) {
			return
		}
	}
}

// viewers returns the runs that have a view of what a test makes at a time, if they see it.
func (r *replayer) viewers(home int32, time int64, sees func(test int32) bool) (lives []*life) {
	for _, lr := range slices.Concat([]*logRun{r.runs[home]}, r.begun) {
		isHome := len(lives) == 0 && lr == r.runs[home]
		if isHome || lr != r.runs[home] && sees(lr.number) {
			lives = append(lives, r.lifeIn(lr, time))
		}
	}
	return slices.DeleteFunc(lives, func(l *life) bool { return l == nil })
}

// lendMember adds the views of a member that was just put in the store.
func (r *replayer) lendMember(member int32, time int64) error {
	home := r.homes[member]
	r.lentMembers[home] = append(r.lentMembers[home], member)
	for _, l := range r.viewers(home, time, func(test int32) bool { return r.sees(test, member) }) {
		if err := r.addView(member, l); err != nil {
			return err
		}
	}
	return nil
}

// addSocket puts a socket in its test's run, or in the store if the test lends.
func (r *replayer) addSocket(socket int32, e endpoint, time int64) {
	home := r.folded[e.test]
	if e.life = r.life(home, time); r.mayLend(home) {
		e.life = r.lifeIn(r.store, time)
	}
	if e.life == nil {
		return
	}
	r.ends[socket], e.life.run.endpoints = &e, append(e.life.run.endpoints, &e)
	if !e.life.run.isStore {
		return
	}
	r.lentSockets[home] = append(r.lentSockets[home], socket)
	for _, l := range r.viewers(home, time, func(test int32) bool { return slices.Contains(r.lenders[test], home) }) {
		r.addSocketView(socket, l)
	}
}

// endsOf returns a socket's endpoint and its views, or nothing if it is in no run.
func (r *replayer) endsOf(socket int32) []*endpoint {
	switch {
	case r.ends[socket] == nil:
		return nil
	case r.ends[socket].life.run.isStore:
		return slices.Concat(r.ends[socket:socket+1], r.socketViews[socket])
	}
	return r.ends[socket : socket+1]
}

func (r *replayer) addSocketView(socket int32, l *life) *endpoint {
	view := new(*r.ends[socket])
	view.life, view.sends, view.receives = l, slices.Clone(view.sends), slices.Clone(view.receives)
	l.run.endpoints, r.socketViews[socket] = append(l.run.endpoints, view), append(r.socketViews[socket], view)
	return view
}

// forgetTraffic keeps only how many bytes a stream has moved. Datagrams that are in
// flight count as input from outside.
func (e *endpoint) forgetTraffic(time int64) {
	if e.isPipe() {
		e.sends, e.receives = total(e.sends), total(e.receives)
		for i := range e.sends {
			e.sends[i].time = 0 // some of it came before any read
		}
		return
	}
	if !e.isStream() {
		e.sends = nil
	}
	summary := e.summary(time, nil)
	e.sends, e.receives, e.stamps = summary.sends, summary.receives, nil
}

// copyState gives a new view the values of the store's instance, and its part in the open steps.
func (r *replayer) copyState(in, view *instance, state int32) {
	r.writing = view.life
	for _, name := range slices.Sorted(maps.Keys(in.variables)) {
		v, copied := in.variables[name], r.variable(view, name)
		copied.value, copied.auditTrail, copied.Opaque = v.value, auditTrail{last: v.last, right: state}, copied.Opaque || v.Opaque
		copied.past = v.past
		if v.refers {
			copied.value, copied.refers = r.renamed(v.value), true
			view.life.run.refers[copied.Var] = true
		}
		site := model.EnsureColumn(in.member, v.Var).Site(int32(in.life.node.Len()))
		model.Set(model.EnsureColumn(view.member, copied.Var), state, copied.value, &site)
		for _, w := range v.pending {
			r.pend(w.logRecord, view).since = state
		}
	}
	for _, step := range r.steps {
		for _, w := range step.hidden {
			if w.in == in {
				step.hidden = append(step.hidden, pendingWrite{in: view, v: r.variable(view, w.v.name), since: state})
			}
		}
	}
}

// renamed returns a value of the store's with the references that the writing life has.
func (r *replayer) renamed(v value.Value) value.Value {
	return model.MapReferences(v, func(reference value.Value) value.Value {
		index, _ := strconv.Atoi(value.Referent(reference)) // it is a storedReference
		return r.referenceTo(index)
	})
}

// storedReference is what stands for a member in the store, the same in each of a follower's windows.
func storedReference(index int) value.Value { return value.OfReference(strconv.Itoa(index)) }

// endTest closes a test's views.
func (r *replayer) endTest(record *logRecord) {
	lr := r.runs[record.subject+1]
	if lr.number != record.subject+1 || !slices.Contains(r.begun, lr) {
		return
	}
	isEnded := func(other *logRun) bool { return other == lr }
	r.begun = slices.DeleteFunc(r.begun, isEnded)
	for _, lender := range r.lendersAbove(lr) {
		r.hideWhileExtended(lender, lr, record.time)
		lender.borrowers = slices.DeleteFunc(lender.borrowers, isEnded)
	}
	if l := r.lives[lr]; l != nil {
		l.shift.until = len(r.turnsSoFar)
		for _, m := range l.viewed {
			r.instances[m].views = slices.DeleteFunc(r.instances[m].views, func(view *instance) bool { return view.life == l })
		}
	}
	for _, e := range lr.endpoints {
		socket := int32(e.number - 1)
		if e.life.process == r.process && r.socketViews[socket] != nil {
			r.socketViews[socket] = slices.DeleteFunc(r.socketViews[socket], func(view *endpoint) bool { return view == e })
		}
	}
	r.present = slices.DeleteFunc(r.present, func(l *life) bool { return l.run == lr })
}

// hideWhileExtended takes the values from a lender's members for the time in which a
// borrower had more of their role. Only the borrower's run has the whole cluster then.
func (r *replayer) hideWhileExtended(lender, borrower *logRun, end int64) {
	l := r.lives[lender]
	if l == nil || r.lives[borrower] == nil || !lender.covers(end) {
		return
	}
	for role := range l.members {
		if !r.lives[borrower].made[role.Name] {
			continue
		}
		from, _ := slices.BinarySearch(l.node.Times, borrower.test.Began)
		if from == len(l.node.Times) {
			return
		}
		until := l.event(end).State
		for _, m := range role.Members {
			for _, v := range role.Vars {
				model.MarkChanging(model.EnsureColumn(m, v), int32(from), until)
			}
		}
	}
}
