package infer_test

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

var awkwardNames = []string{
	"余额", "баланс", "शेष", "e\u0301", "x²", "énull", "éforall", "Ⅳ", "💰", "رصيد", "a.b", ".x", "x.", "a..b", "x.in", "x.1", "1x", "7", "a-b", "a/b", "f()", "f().x", "x[0]",
	"two words", " x", "", "a\tb", "a\nb", "\x00", "a\u2028b", "\uFEFFx", `"`, `'`, "`", `\`, "#", "# x", "x => y", "a -> b", "a: b", "a, b", "(", "}", "$env", "_",
	"in", "not", "let", "if", "nil", "null", "true", "matches", "forall", "exists", "always", "except",
	"a", "b", "old", "new", "len", "sum", "count", "at", "role", "map", "keys", "subset", "now", "Inf", "NaN",
}

// namedRun has two nodes that pass money, with the name in every place that takes one.
func namedRun(t *testing.T, name string) *trace.Run {
	t.Helper()
	var text bytes.Buffer
	random, balance, clock := rand.New(rand.NewPCG(1, 1)), [2]int{500, 500}, 0
	event := func(node int, key string, id int) {
		clock++
		mode := []string{name, "other"}[id%2]
		line, _ := json.Marshal(map[string]any{"node": name + "12"[node:node+1], "role": name, key: id, "state": map[string]any{
			name: balance[node], name + "Mode": mode, "clock": clock, "inner": map[string]int{name: clock + 1, "other": random.IntN(9)},
		}})
		text.Write(append(line, '\n'))
	}
	event(0, "time", 0)
	event(1, "time", 0)
	for id := range 24 {
		from, amount := random.IntN(2), 1+random.IntN(20)
		balance[from] -= amount
		event(from, "send", id)
		balance[1-from] += amount
		event(1-from, "recv", id)
	}
	run, err := trace.ReadJSONL("names", &text)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestAnyNamePrintsAsCheckReadsIt(t *testing.T) {
	for _, name := range awkwardNames {
		runs := []*trace.Run{namedRun(t, name)}
		report, err := infer.Mine(runs, infer.Options{All: true})
		if err != nil {
			t.Fatalf("%q: %v", name, err)
		}
		var lines []string
		for _, inv := range report.Invariants {
			if lines = append(lines, lang.StripComment(inv.Text)); strings.ContainsAny(inv.Text, "\n\r\x00\uFEFF") {
				t.Errorf("%q is not one line of text", inv.Text)
			}
		}
		if !strings.Contains(strings.Join(lines, "\n"), ") == 1000") {
			t.Errorf("%q: the total is not among %q", name, lines)
		}
		for _, result := range infer.Check(runs, lines, infer.Options{}) {
			if result.Verdict != infer.Holds {
				t.Errorf("%q: %s is %s: %v", name, result.Text, result.Verdict, result.Err)
			}
		}
	}
}
