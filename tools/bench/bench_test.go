package main

import (
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/trace"
)

func TestInputsAreReadable(t *testing.T) {
	b := &bench{data: t.TempDir(), scale: 0.002, protocols: sim.Protocols[:1]}
	for _, r := range rows {
		for _, trial := range r.trials(b) {
			for _, in := range trial.ours.inputs {
				if in.record != nil || strings.HasSuffix(in.path, ".txt") { // no trace, or one that takes a build
					continue
				}
				if err := in.generate(); err != nil {
					t.Fatal(err)
				}
				runs, err := trace.Read(in.path)
				if err != nil || len(runs[0].Warnings) > 0 {
					t.Errorf("%s: %v, %v", r.name, runs, err)
				}
			}
		}
	}
}

func TestJudge(t *testing.T) {
	small, large := cost{time: time.Second, memory: 100}, cost{time: 10 * time.Second, memory: 300}
	for _, test := range []struct {
		target       target
		ours, beside cost
		want         bool
	}{
		{target{time: time.Second}, small, small, true},
		{target{time: time.Second}, large, large, false},
		{target{time: time.Second, memory: 99}, small, small, false},
		{target{memory: 100}, small, small, true},
		{target{slowdown: 10}, large, small, true},
		{target{slowdown: 10, time: time.Second}, large, small, false},
		{target{growth: 12}, large, small, true},
		{target{growth: 9}, large, small, false},
		{target{perWrite: 9 * time.Second / writes}, large, small, true},
		{target{perWrite: 8 * time.Second / writes}, large, small, false},
		{target{speedup: 5}, small, large, true},
		{target{speedup: 20}, small, large, false},
		{target{speedup: 5, thrift: 4}, small, large, false},
	} {
		if ratio, met := test.target.judge(test.ours, test.beside); met != test.want {
			t.Errorf("%v beside %v is %q; met %q is %v", test.ours, test.beside, ratio, test.target, met)
		}
	}
}
