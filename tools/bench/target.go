package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// A target is what a row has to meet. It sets at most one of growth, slowdown, speedup and perWrite.
type target struct {
	time     time.Duration
	memory   int64
	growth   float64 // at most this many times the time and memory of a tenth of the input
	slowdown float64 // at most this many times the time of what is beside it
	speedup  float64 // at least this many times as fast as the peer
	thrift   float64 // and with its memory divided by this

	perWrite time.Duration // at most this much longer than the plain program, for each write
}

func (t target) String() string {
	var parts []string
	add := func(set bool, format string, arg any) {
		if set {
			parts = append(parts, fmt.Sprintf(format, arg))
		}
	}
	add(t.time > 0, "%g s", t.time.Seconds())
	add(t.memory > 0, "%d MiB", t.memory/mib)
	add(t.growth > 0, "at most %g× in both", t.growth)
	add(t.slowdown > 0, "at most %g× as long", t.slowdown)
	add(t.speedup > 0, "%g× faster", t.speedup)
	add(t.thrift > 0, "1/%g of the memory", t.thrift)
	add(t.perWrite > 0, "%d ns a write", t.perWrite.Nanoseconds())
	return strings.Join(parts, ", ")
}

// judge compares our cost with the target, and with the cost beside it if the
// target is a ratio.
func (t target) judge(ours, beside cost) (ratio string, met bool) {
	slower, larger := float64(ours.time)/float64(beside.time), float64(ours.memory)/float64(beside.memory)
	isWithin := ours.time <= cmp.Or(t.time, ours.time) && ours.memory <= cmp.Or(t.memory, ours.memory)
	switch {
	case t.perWrite > 0:
		each := (ours.time - beside.time) / writes
		return fmt.Sprintf("%d ns a write", each.Nanoseconds()), each <= t.perWrite
	case t.slowdown > 0:
		return fmt.Sprintf("%.1f× the time", slower), isWithin && slower <= t.slowdown
	case t.growth > 0:
		return fmt.Sprintf("%.1f× the time, %.1f× the memory", slower, larger), max(slower, larger) <= t.growth
	case t.speedup > 0:
		return fmt.Sprintf("%.1f× faster, 1/%.1f of the memory", 1/slower, 1/larger), slower*t.speedup <= 1 && larger*t.thrift <= 1
	}
	return "", isWithin
}

// try runs a trial and returns its cells, from Input to Met.
func (b *bench) try(t trial, goal target) ([]string, error) {
	var jobs []job
	for _, j := range []job{t.ours, t.beside} {
		if j.args != nil {
			jobs = append(jobs, j)
		}
	}
	costs, err := b.measure(jobs...)
	if err != nil {
		return nil, err
	}
	ours, beside, ratio, verdict := "", t.missing, "", "not measured"
	if len(costs) > 0 {
		ours = costs[0].String()
	}
	if len(costs) > 1 {
		beside = t.beside.name + ": " + costs[1].String()
	}
	if t.missing == "" {
		var met bool
		verdict = "**no**"
		if ratio, met = goal.judge(costs[0], costs[len(costs)-1]); met {
			verdict = "yes"
		}
	}
	return []string{t.about, ours, beside, ratio, goal.String(), verdict}, nil
}
