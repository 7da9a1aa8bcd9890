package faults

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A Kind is what a measure measures.
type Kind string

// The kinds of measure.
const (
	TimeTo Kind = "from" // from a fault or a condition to a condition
	TimeIn Kind = "time in"
	EndsIn Kind = "ends in"
)

// A Measure is a figure of each run, taken along the order of its events in time.
type Measure struct {
	Name string
	Kind Kind

	rule        *Rule // a TimeTo has this, or else start
	start, goal *condition
}

// A Sample is what some runs gave for a measure.
type Sample struct {
	Values     []float64 // seconds; for EndsIn, 1 or 0
	Unfinished int       // how often the run ended before the second condition came
}

// A moment is a change to a variable that a measure names.
type moment struct {
	time        int64
	node, state int32
}

// Take adds a run to a sample.
func (m *Measure) Take(s *Sample, run *trace.Run, h *History) error {
	r := newReplay(run)
	moments, end, err := r.moments(m.start, m.goal)
	if err != nil {
		return err
	}
	switch m.Kind {
	case TimeTo:
		m.timeTo(s, r, moments, h)
	case TimeIn:
		var total int64
		for i, at := range moments {
			r.cut[at.node] = at.state
			if _, ok := r.find(m.goal, nil); ok && i+1 < len(moments) {
				total += moments[i+1].time - at.time
			} else if ok {
				total += end - at.time
			}
		}
		s.Values = append(s.Values, time.Duration(total).Seconds())
	case EndsIn:
		for i, n := range run.Nodes {
			r.cut[i] = int32(n.Len())
		}
		if s.Values = append(s.Values, 0); r.holds(m.goal) {
			s.Values[len(s.Values)-1] = 1
		}
	}
	return nil
}

func (r *replay) holds(c *condition) bool {
	_, ok := r.find(c, nil)
	return ok
}

// moments returns the changes that matter to the conditions, in order, and the
// time of the run's end.
func (r *replay) moments(conditions ...*condition) (moments []moment, end int64, err error) {
	named := map[string]bool{}
	for _, c := range slices.DeleteFunc(conditions, func(c *condition) bool { return c == nil }) {
		e, err := r.expr(c)
		if err != nil {
			return nil, 0, err
		}
		for n := range e.Walk() {
			named[n.Name] = named[n.Name] || n.Op == lang.Field
		}
	}
	for _, m := range r.world.members {
		for _, v := range slices.DeleteFunc(slices.Clone(m.Role.Vars), func(v *trace.Var) bool { return !named[v.Name] }) {
			for _, state := range m.Column(v).States {
				moments = append(moments, moment{r.run.Nodes[m.Node].Times[state], m.Node, state})
			}
		}
	}
	slices.SortFunc(moments, func(a, b moment) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.node, b.node), cmp.Compare(a.state, b.state))
	})
	return slices.Compact(moments), r.run.End(), nil
}

func (m *Measure) timeTo(s *Sample, r *replay, moments []moment, h *History) {
	type wait struct {
		since int64
		bound []*member
	}
	var waits []wait
	finish := func(now int64) {
		waits = slices.DeleteFunc(waits, func(w wait) bool {
			_, done := r.find(m.goal, w.bound)
			if done {
				s.Values = append(s.Values, time.Duration(max(now-w.since, 0)).Seconds())
			}
			return done
		})
	}
	injections := slices.DeleteFunc(slices.Clone(h.Injections), func(in *Injection) bool { return in.Rule != m.rule })
	started := false
	for _, at := range append(moments, moment{time: math.MaxInt64}) {
		for ; len(injections) > 0 && injections[0].Time.UnixNano() < at.time; injections = injections[1:] {
			waits = append(waits, wait{injections[0].Time.UnixNano(), r.members(injections[0].bound)})
			finish(injections[0].Time.UnixNano())
		}
		if at.time == math.MaxInt64 {
			break
		}
		if r.cut[at.node] = at.state; m.start != nil {
			bound, now := r.find(m.start, nil)
			if now && !started {
				waits = append(waits, wait{at.time, bound})
			}
			started = now
		}
		finish(at.time)
	}
	s.Unfinished += len(waits)
}

// A Spread sums up a sample that is not empty.
type Spread struct {
	Mean, Deviation, Least, Median, Most float64

	// Low and High are Wilson's 95% interval for the mean of ones and zeros.
	Low, High float64
}

// Spread returns the spread of the values.
func (s *Sample) Spread() Spread {
	values, n := slices.Sorted(slices.Values(s.Values)), float64(len(s.Values))
	sp := Spread{Least: values[0], Median: (values[(len(values)-1)/2] + values[len(values)/2]) / 2, Most: values[len(values)-1]}
	for _, v := range values {
		sp.Mean += v
	}
	sp.Mean /= n
	for _, v := range values {
		sp.Deviation += (v - sp.Mean) * (v - sp.Mean) / max(n-1, 1)
	}
	sp.Deviation = math.Sqrt(sp.Deviation)

	const z = 1.96
	centre, reach := sp.Mean+z*z/(2*n), z*math.Sqrt(max(sp.Mean*(1-sp.Mean), 0)/n+z*z/(4*n*n))
	sp.Low, sp.High = max((centre-reach)/(1+z*z/n), 0), min((centre+reach)/(1+z*z/n), 1)
	return sp
}
