package daikon_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
)

func TestDtraceExport(t *testing.T) {
	run := readtest.MustRead(t,
		`{'node':'a','state':{'n':2,'tags':['x y'],'m':{'k':0.5},'ok':true}}`,
		`{'node':'b b','state':{'n':0}}`,
		`{'node':'a','state':{'n':1},'send':'m'}`,
		`{'node':'b b','state':{'n':1},'recv':'m'}`)
	got := strings.Split(readtest.History(readtest.Reread(t, readtest.Export(t, "dtrace", run))), "\n")
	for _, want := range []string{
		"node:::POINT",
		"\tn (int): 2 0 1 1",
		`	tags[..] (java.lang.String[]): ["x y"] unset ["x y"] unset`,
		`	m.keys[..] (java.lang.String[]): ["k"] unset ["k"] unset`,
		"\tm.values[..] (double[]): [0.5] unset [0.5] unset",
		"\tok (boolean): true unset true unset",
		"cut:::DRAINED",
		"\ta.n (int): 2 2 1",
		"\tb b.n (int): unset 0 1",
	} {
		if !slices.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, strings.Join(got, "\n"))
		}
	}
}

func TestJSONLKeepsADaikonTrace(t *testing.T) {
	run := readtest.Reread(t, declsV1+samples)
	again := readtest.Reread(t, readtest.Export(t, "jsonl", run))
	if got, want := readtest.Everything(again), readtest.Everything(run); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
