package binlog

// This file turns steps into events.
//
// A step is an interval, and its event lies at its last write. Other events of
// the node may fall within it: another goroutine sends the term that this one has
// just raised. The old term would put the receiver ahead of its sender, and the
// new one would show half a step. So in those states the variables that the step
// has changed so far have no value. The others keep theirs.
//
//	goroutine 1 writes term = 2
//	goroutine 2 sends              state 5: term is changing, vote is as before
//	goroutine 1 writes vote = 1    state 6: term is 2, vote is 1

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// An unpublished is what one goroutine has written and not yet shown.
type unpublished struct {
	writes []*pendingWrite
	hidden []pendingWrite // what its last interim state left out
	open   bool
}

// A pendingWrite is a write whose step is not published yet.
type pendingWrite struct {
	*logRecord
	in      *instance
	v       *logVariable
	since   int32 // the first state of the node after it
	changed bool  // it was applied, and made a difference that others cannot have seen
}

// write adds the i'th record to its step, and publishes that if it is whole.
func (r *replayer) write(i int) {
	record := &r.records[i]
	step := r.steps[record.goroutine]
	if step == nil {
		step = &unpublished{}
		r.steps[record.goroutine] = step
	}
	if !step.open && !record.endsStep {
		step.open, r.openSteps[step] = true, true
	}
	for in := range r.instances[record.subject].each {
		in.settleDoubt(r.pend(record, in).v, record)
		if r.lengthy[i] && in.life.run.covers(record.time) {
			in.life.event(record.time) // for the clocks: the old values end here
		}
	}
	if record.endsStep {
		r.publish(step, record.time, nil)
		step.open = false
		delete(r.openSteps, step)
	} else if hidden, ok := r.interims[i]; ok {
		r.publish(step, record.time, hidden)
	}
}

// pend adds a write to its goroutine's step, and to its variable in an instance.
func (r *replayer) pend(record *logRecord, in *instance) *pendingWrite {
	w := r.steps[record.goroutine].add()
	*w = pendingWrite{logRecord: record, in: in, v: r.variable(in, record.variable), since: int32(in.life.node.Len()) + 1}
	w.v.pending = append(w.v.pending, w)
	return w
}

// add returns room for one more write, which an earlier step may have used.
func (s *unpublished) add() *pendingWrite {
	n := len(s.writes)
	s.writes = slices.Grow(s.writes, 1)[:n+1]
	if s.writes[n] == nil {
		s.writes[n] = &pendingWrite{}
	}
	return s.writes[n]
}

func (r *replayer) variable(in *instance, name int32) *logVariable {
	v := in.variables[name]
	if v == nil {
		v = &logVariable{Var: model.EnsureVar(in.member.Role, r.texts[name]), name: name}
		in.variables[name] = v
	}
	return v
}

// publish makes an event of a step's writes so far, if they changed anything.
// The hidden variables have no value from there until it is next published.
func (r *replayer) publish(step *unpublished, time int64, hidden []variableID) {
	lives := make([]*life, 0, 1) // those that have their event; nearly always one, which fits on the stack
	stateOf := func(l *life) int32 {
		if !slices.Contains(lives, l) {
			lives = append(lives, l)
			l.event(time)
		}
		return int32(l.node.Len())
	}
	reveal := func(w *pendingWrite) {
		switch l := w.in.life; {
		case !l.run.covers(time):
			w.hideUntil(math.MaxInt32)
		case int(w.since) <= l.node.Len():
			w.hideUntil(stateOf(l))
		}
	}

	first := map[*instance]*string{}                 // the site
	for _, w := range slices.Backward(step.writes) { // so that each variable is set once
		in := w.in
		site := r.apply(w)
		column := model.EnsureColumn(in.member, w.v.Var)
		if site != nil && !in.gone && in.life.run.covers(time) && !value.Same(w.v.value, model.Last(column)) {
			model.Set(column, stateOf(in.life), w.v.value, site)
			w.v.add(w.v.value, time)
			first[in] = site
		}
	}
	for _, w := range step.writes {
		if w.changed {
			reveal(w)
		}
	}
	for i := range step.hidden {
		reveal(&step.hidden[i])
	}
	step.writes, step.hidden = step.writes[:0], step.hidden[:0]
	for _, id := range hidden {
		for in := range r.instances[id.member].each {
			if in.life.run.covers(time) {
				step.hidden = append(step.hidden, pendingWrite{in: in, v: r.variable(in, id.name), since: stateOf(in.life)})
			}
		}
	}
	for in, site := range first {
		if !in.member.Role.Point {
			in.life.attend(in.node).wrote(in.member, int32(in.life.node.Len()), r.function(site))
		}
	}
}

func (w *pendingWrite) hideUntil(state int32) {
	model.MarkChanging(model.EnsureColumn(w.in.member, w.v.Var), w.since, state)
}

// hideOpenSteps takes the values from what the steps that never ended have changed.
func (r *replayer) hideOpenSteps() {
	for _, goroutine := range slices.Sorted(maps.Keys(r.steps)) {
		step := r.steps[goroutine]
		for _, w := range slices.Backward(step.writes) {
			r.apply(w)
			if w.changed {
				step.hidden = append(step.hidden, *w)
			}
		}
		for _, w := range step.hidden {
			w.hideUntil(int32(w.in.life.node.Len()) + 1)
		}
	}
}

// apply performs the writes to a variable up to w. They include those of other
// goroutines, since this one came after them. It returns the site of the last
// that made a difference, or nil.
func (r *replayer) apply(w *pendingWrite) (site *string) {
	v := w.v
	r.writing, r.referred = w.in.life, false
	done := slices.Index(v.pending, w) + 1
	for _, each := range v.pending[:done] {
		next, where := r.decoder.write(each.number, v.value)
		if !value.Same(next, v.value) {
			v.value, site = next, where
			each.changed = each.goroutine == w.goroutine || !each.atomic
		}
		v.Opaque = v.Opaque || r.decoder.hashed
		if r.referred && !v.refers {
			v.refers, w.in.life.run.refers[v.Var] = true, true
		}
		if r.version == 1 && r.decoder.records {
			w.in.life.run.warnOnce("logs of format 1 lack the interfaces and pointers within entries, and do not mark them; record again to check those")
		}
		if !value.IsSet(next) && w.in.life.run.covers(each.time) {
			r.noteLoss(w.in, v, *where)
		}
	}
	v.pending = slices.Delete(v.pending, 0, done)
	return site
}

// noteLoss makes a gap of the write that was just decoded, if it lost a value.
func (r *replayer) noteLoss(in *instance, v *logVariable, site string) {
	why := r.decoder.lost
	for _, warning := range r.warnings {
		if cause, ok := strings.CutPrefix(warning, site+": a value was not recorded, because "); ok { // in format 1
			why = cause
		}
	}
	if why == "" {
		return
	}
	role := in.member.Role.Name
	cause := role + "." + v.Name + " was not recorded at " + site + ", because " + why
	in.life.run.warnOnce("%s", cause)
	in.life.run.Lack(model.Gap{Role: role, Var: v.Name, Cause: cause, Remedy: "name it by its whole path in --watch, and assign it under its lock"})
}
