package trace_test

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/sim"
	"github.com/cutmine/cutmine/trace"
)

func export(t *testing.T, format string, run *trace.Run) string {
	t.Helper()
	var text strings.Builder
	if err := trace.Write(&text, format, run); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func reread(t *testing.T, text string) *trace.Run {
	t.Helper()
	inFolder(t, map[string]string{"t": text})
	runs, err := trace.Read("t")
	if err != nil || len(runs[0].Warnings) > 0 {
		t.Fatalf("reading back: %v, %v\n%.2000s", err, runs, text)
	}
	return runs[0]
}

func simulate(t *testing.T, p sim.Protocol) *trace.Run {
	t.Helper()
	var text bytes.Buffer
	o := sim.Options{Nodes: 3, Events: 200}
	if p.Lossy {
		o.Loss = 0.2
	}
	if err := p.Write(&text, o); err != nil {
		t.Fatal(err)
	}
	return reread(t, text.String())
}

// everything lists all that analysis can see of a run.
func everything(run *trace.Run) string {
	lines := []string{edges(run), history(run)}
	for _, n := range run.Nodes {
		lines = append(lines, fmt.Sprintln(n.Name, n.Idle[1:], n.Times, n.Deferred, n.Sampled))
		for _, m := range n.Members {
			lines = append(lines, fmt.Sprintln(m.Name, m.Role.Name, m.Points.States, m.Points.Values))
			for _, v := range m.Role.Vars {
				lines = append(lines, fmt.Sprintln(v.Name, v.Constants, v.Unsigned, m.Column(v).Site(int32(n.Len()))))
			}
		}
	}
	return strings.Join(lines, "\n")
}

func TestJSONLRoundTrip(t *testing.T) {
	extended := mustRead(t,
		`{'node':'p','deferred':true,'time':5,'send':1,'unread':true,'members':{`+
			`'r1':{'role':'r','state':{'mode':1,'peers':{'7':{'x':[1e999,-1e999,NaN,0.5,'\u0001\'<']}}},'at':'r.go:1',`+
			`'vars':{'mode':{'type':'Mode','unsigned':true,'constants':{'On':1,'Off':0}},'peers':{'numberKeys':true}}},`+
			`'r2':{'role':'r','state':{'mode':0},'site':'r.go:2'}}}`,
		`{'node':'p','time':6,'send':2,'members':{'r1':{'unset':'mode','at':''}}}`,
		`{'node':'client','time':7,'after':2,'members':{}}`,
		`{'node':'q','time':8,'state':{'n':18446744073709551615},'at':'q.go:1','send':3,'unread':false}`)
	for _, want := range []string{"p1> p2~client1", `{(7): {"x": [+Inf, -Inf, NaN, 0.5, "\x01\"<"]}}`, "[{Off 0} {On 1}] true", "(Mode): 1 unset", "true r.go:2", "r2 r [] []"} {
		if !strings.Contains(everything(extended), want) {
			t.Errorf("no %s in\n%s", want, everything(extended))
		}
	}
	runs := []*trace.Run{extended, reread(t, declsV1+samples)}
	for _, p := range sim.Protocols {
		runs = append(runs, simulate(t, p))
	}
	for _, run := range runs {
		if got, want := everything(reread(t, export(t, "jsonl", run))), everything(run); got != want {
			t.Errorf("got\n%.3000s\nwant\n%.3000s", got, want)
		}
	}
}

// The clocks that ShiViz gets must order the events as the messages did.
func TestShiVizClocks(t *testing.T) {
	ring, _ := sim.Lookup("ring")
	run := simulate(t, ring)
	expression, log, _ := strings.Cut(export(t, "shiviz", run), "\n\n")
	var lines []string
	for _, m := range regexp.MustCompile(expression).FindAllStringSubmatch(log, -1) {
		lines = append(lines, fmt.Sprintf(`{"node":%q,"clock":%s}`, m[1], m[2]))
	}
	if got, want := edges(mustRead(t, lines...)), edges(run); got != want {
		t.Errorf("the clocks show\n%s, want\n%s", got, want)
	}
}

func TestDtraceExport(t *testing.T) {
	run := mustRead(t,
		`{'node':'a','state':{'n':2,'tags':['x y'],'m':{'k':0.5},'ok':true}}`,
		`{'node':'b b','state':{'n':0}}`,
		`{'node':'a','state':{'n':1},'send':'m'}`,
		`{'node':'b b','state':{'n':1},'recv':'m'}`)
	got := strings.Split(history(reread(t, export(t, "dtrace", run))), "\n")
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
