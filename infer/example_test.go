package infer_test

import (
	"fmt"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

func readRuns(text string) []*trace.Run {
	run, err := trace.ReadJSONL("example", strings.NewReader(text))
	if err != nil {
		panic(err)
	}
	return []*trace.Run{run}
}

// Three nodes take turns at a lock, and pass it on with a message.
func ExampleMine() {
	var text strings.Builder
	for turn := range 60 {
		node := turn % 3
		if turn > 0 {
			fmt.Fprintf(&text, `{"node":"n%d","recv":"%d"}`+"\n", node, turn-1)
		}
		fmt.Fprintf(&text, `{"node":"n%d","state":{"holding":true}}`+"\n", node)
		fmt.Fprintf(&text, `{"node":"n%d","state":{"holding":false}}`+"\n", node)
		fmt.Fprintf(&text, `{"node":"n%d","send":"%d"}`+"\n", node, turn)
	}
	report, err := infer.Mine(readRuns(text.String()), infer.Options{})
	if err != nil {
		panic(err)
	}
	best := report.Invariants[0]
	fmt.Printf("%s\n%s\n", best.Text, best.Meaning)
	// Output:
	// always count(node, .holding) <= 1
	// At most one node has holding true.
}

// A node passes the token on before it lets go. The recorded order hides that.
func ExampleCheck() {
	runs := readRuns(`
{"node":"n1","state":{"holding":true}}
{"node":"n2","state":{"holding":false}}
{"node":"n1","send":"token"}
{"node":"n1","state":{"holding":false}}
{"node":"n2","recv":"token","state":{"holding":true}}`)

	r := infer.Check(runs, []string{"always count(node, .holding) <= 1"}, infer.Options{})[0]
	fmt.Println(r.Verdict, "in the cut", r.Counterexample.Cut, "- seen to happen:", r.Counterexample.Passed)
	// Output: violated in the cut [2 2] - seen to happen: false
}

// A kind of one's own says what might hold. The miner finds where it does.
func ExampleKind() {
	parity := infer.Kind{Name: "parity", Arity: 2, Propose: func(terms ...*infer.Term) []infer.Relation {
		for _, t := range terms {
			if _, ok := t.Values()[0].Int(); !ok {
				return nil
			}
		}
		return []infer.Relation{{Expr: "x % 2 == y % 2", Meaning: "{x} is as even as {y}"}}
	}}

	var text strings.Builder
	for i := range 200 {
		fmt.Fprintf(&text, `{"node":"n","state":{"p":%d,"q":%d}}`+"\n", i*7919%1000, i*i*31%998)
	}
	report, err := infer.Mine(readRuns(text.String()), infer.Options{Kinds: []infer.Kind{parity}})
	if err != nil {
		panic(err)
	}
	for _, inv := range report.Invariants {
		fmt.Printf("%s\n%s\n", inv.Text, inv.Meaning)
	}
	// Output:
	// always forall a in node: a.p % 2 == a.q % 2
	// In each node, p is as even as q.
}
