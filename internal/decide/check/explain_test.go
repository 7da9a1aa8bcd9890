package check_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// many returns 200 pieces of JSON from a format, in which # is the piece's number.
// The odd ones, by their number, take another.
func many(brackets, format string, odd map[int]string) string {
	parts := make([]string, 200)
	for i := range parts {
		f, isOdd := odd[i]
		if !isOdd {
			f = format
		}
		parts[i] = strings.ReplaceAll(f, "#", fmt.Sprint(i))
	}
	return brackets[:1] + strings.Join(parts, ",") + brackets[1:]
}

// explained returns the readings of a line's violation.
func explained(t *testing.T, runs []*trace.Run, line string) string {
	t.Helper()
	r := infer.Check(runs, []string{line}, infer.Options{})[0]
	if r.Verdict != infer.Violated {
		t.Fatalf("%s is %s: %v", line, r.Verdict, r.Err)
	}
	var readings []string
	for _, r := range r.Counterexample.Readings {
		readings = append(readings, fmt.Sprintf("%s: %s = %s", r.Member.Name, r.Name, r.Text(72)))
	}
	return strings.Join(readings, "; ")
}

func TestTheEntryAtFaultIsShown(t *testing.T) {
	type odd = map[int]string
	padding := `"pad":"` + strings.Repeat("x", 80) + `"`
	entry := func(term, command string) string {
		return `{"Index":#,"Term":` + term + `,"Cmd":{"Op":` + command + "," + padding + "}}"
	}
	numbers, table, log := many("[]", "#", nil), many("{}", `"k#":#`, nil), many("[]", entry("1", "0"), nil)
	oddNumbers, oddTable := many("[]", "#", odd{187: "-7"}), many("{}", `"k#":#`, odd{187: `"k#":-7`})
	oddLog := many("[]", entry("1", "0"), odd{187: entry("1", "1")})
	text := strings.Repeat("é.", 300)

	for _, c := range []struct{ x, y, claim, want string }{
		{`{"t":` + table + `}`, `{"t":` + oddTable + `}`, "a.x == b.y", `p: a.x["t"]["k187"] = 187; q: b.y["t"]["k187"] = -7`},
		{`{"t":` + table + `}`, `{"t":` + oddTable + `}`, "agree(a.x, b.y)", `p: a.x["t"]["k187"] = 187; q: b.y["t"]["k187"] = -7`},
		{table, many("{}", `"k#":#`, odd{187: `"k0":0`}), "a.x == b.y", `p: a.x["k187"] = 187; q: b.y["k187"] = nil`},
		{table, "{}", "subset(a.x, b.y)", `p: a.x["k0"] = 0; q: b.y = {}`},
		{table, oddTable, "all(keys(a.x), a.x[#] <= b.y[#])", `p: a.x["k187"] = 187; q: b.y["k187"] = -7`},
		{numbers, oddNumbers, "prefix(a.x, b.y)", `p: a.x[187] = 187; q: b.y[187] = -7`},
		{numbers, oddNumbers, "a.x <= b.y", `p: a.x[187] = 187; q: b.y[187] = -7`},
		{numbers, oddNumbers, "a.x[100:] == b.y[100:]", `p: a.x[187] = 187; q: b.y[187] = -7`},
		{numbers, oddNumbers, "subset(b.y, a.x)", `q: b.y[187] = -7; p: a.x = [0, 1, 2`},
		{many("[]", "1#000", odd{3: "187"}), numbers, "disjoint(a.x, b.y)", `p: a.x[3] = 187; q: b.y[187] = 187`},
		{"187", numbers, "a.x not in b.y", `p: a.x = 187; q: b.y[187] = 187`},
		{`"gone"`, table, "a.x in b.y", `p: a.x = "gone"; q: b.y["gone"] = nil`},
		{"3", numbers, "len(b.y) <= a.x", `q: len(b.y) = 200; p: a.x = 3`},
		{"0", oddNumbers, "all(b.y, # >= 0)", `q: b.y[187] = -7`},
		{"0", oddTable, "none(values(b.y), # < 0)", `q: b.y["k187"] = -7`},
		{"0", oddTable, "!any(keys(b.y), b.y[#] < 0)", `q: b.y["k187"] = -7`},
		{"0", oddNumbers, "len(filter(b.y, # < 0)) == 0", `q: b.y[187] = -7`},
		{"0", oddNumbers, "count(b.y, # >= 0) == 200", `q: b.y[187] = -7`},
		{"0", oddNumbers, "count(b.y, # > 197) <= 1", `q: b.y[198] = 198; q: b.y[199] = 199`},
		{"0", oddTable, "min(values(b.y)) >= 0", `q: b.y["k187"] = -7`},
		{"0", oddTable, "sum(values(b.y)) == 19900", `q: b.y["k187"] = -7; q: b.y["k0"] = 0`},
		{"0", oddNumbers, "b.y == sort(b.y)", `q: b.y[0] = 0; q: b.y[187] = -7`},
		{"0", many("[]", "#", odd{187: "5"}), "len(uniq(b.y)) == len(b.y)", `q: b.y[5] = 5; q: b.y[187] = 5`},
		{"0", many("{}", `"k#":"root"`, odd{20: `"k#":"k187"`, 187: `"k#":"k20"`}), "acyclic(b.y)", `q: b.y["k187"] = "k20"; q: b.y["k20"] = "k187"`},
		{"0", `{"a":{"l":[1]},"b":{"l":` + oddNumbers + `}}`, "all(values(b.y), all(.l, # >= 0))", `q: b.y["b"]["l"][187] = -7`},
		{"0", oddLog, "all(b.y, .Cmd.Op == 0)", `q: b.y[187]["Cmd"]["Op"] = Delete`},
		{"0", oddLog, "all(filter(b.y, .Index > 9), .Cmd.Op == 0)", `q: b.y[187]["Cmd"]["Op"] = Delete; q: b.y[187]["Index"] = 187`},
		{"0", log, "b.y[-1].Term == 2", `q: b.y[199]["Term"] = 1`},
		{"0", log, "last(b.y).Term == 2", `q: b.y[199]["Term"] = 1`},
		{"0", `[{"Op":1,"n":1}]`, "len(b.y) == 0", `q: b.y = [{"Op": Delete, "n": 1}]`},
		{log, oddLog, `matching(a.x, b.y, "Term")`, `p: a.x[187]["Cmd"]["Op"] = 0; p: a.x[187]["Term"] = 1; q: b.y[187]["Cmd"]["Op"] = Delete; q: b.y[187]["Term"] = 1`},
		{log, oddLog, `agree(by(a.x, "Index"), by(b.y, "Index"))`, `p: by(a.x, "Index")[187]["Cmd"]["Op"] = 0; q: by(b.y, "Index")[187]["Cmd"]["Op"] = Delete`},
		{`"` + text + `left"`, `"` + text + `right"`, "a.x == b.y", `p: a.x[592:604] = "é.é.é.é.left"; q: b.y[592:605] = "é.é.é.é.right"`},
		{"0", `"` + text + `oops"`, `!(b.y contains "oops")`, `q: b.y[592:604] = "é.é.é.é.oops"`},
	} {
		runs := readLines(t,
			`{"node":"p","role":"left","state":{"x":`+c.x+`}}`,
			`{"node":"q","role":"right","vars":{"y":{"parts":{"Op":{"constants":{"Put":0,"Delete":1}}}}},"state":{"y":`+c.y+`}}`)
		if got := explained(t, runs, "always forall a in left, b in right: "+c.claim); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s:\n got %.400s\nwant %s", c.claim, got, c.want)
		}
	}
}

func TestTheMemberAtFaultComesFirst(t *testing.T) {
	var lines []string
	for n := range 15 {
		lines = append(lines, fmt.Sprintf(`{"node":"n%d","state":{"leads":%v,"up":%v,"term":%d,"cash":100}}`,
			n, n == 12 || n == 14, n != 9, 5+map[int]int{11: 4, 13: -4}[n]))
	}
	lines = append(lines, `{"node":"n8","state":{"cash":90},"send":1}`, `{"node":"n10","state":{"cash":110},"recv":1}`, `{"node":"n10","state":{"cash":101}}`)
	runs := readRuns(strings.Join(lines, "\n"))
	for line, want := range map[string]string{
		"always count(node, .leads) <= 1":                                   "n12: node.leads = true; n14: node.leads = true; n0",
		"always one(node, .leads)":                                          "n12: node.leads = true; n14: node.leads = true; n0",
		"always len(filter(map(node, .leads), #)) < 2":                      "n12: node.leads = true; n14: node.leads = true; n0",
		"always count(node, .up) == len(node)":                              "n9: node.up = false; n0",
		"always all(node, .up)":                                             "n9: node.up = false; n0",
		"always count(node, .leads && .term == 5) <= 1":                     "n12: node.leads = true; n12: node.term = 5; n14: node.leads = true; n14: node.term = 5; n0",
		"always max(map(node, .term)) - min(map(node, .term)) < 2":          "n11: node.term = 9; n13: node.term = 1; n0",
		"always sum(node, .term) < 70":                                      "n11: node.term = 9; n0",
		"always sum(node, .term) > 80":                                      "n13: node.term = 1; n0",
		"always len(uniq(map(node, .up))) == 1":                             "n0: node.up = true; n9: node.up = false; n1",
		"always max(map(node, .up ? 1 : 0)) == min(map(node, .up ? 1 : 0))": "n0: node.up = true; n9: node.up = false; n1",
		"drained 20 * sum(node, .term) == sum(node, .cash)":                 "n10: node.cash = 101",
		"drained sum(node, .cash) == 1500":                                  "n10: node.cash = 101; n8: node.cash = 90; n0",
	} {
		if got := explained(t, runs, line); !strings.HasPrefix(got, want) {
			t.Errorf("%s:\n got %.200s\nwant %s", line, got, want)
		}
	}
}

func TestAnEntryHasTheLineThatWroteIt(t *testing.T) {
	state := func(odd map[int]string, at string) string {
		return `{"node":"p","at":"` + at + `","state":{"x":{"t":` + many("[]", "#", odd) + `}}}`
	}
	runs := readLines(t, state(nil, "start.go:1"), state(map[int]string{9: "-1"}, "bad.go:2"), state(map[int]string{9: "-1", 20: "0"}, "other.go:3"),
		`{"node":"p","state":{"done":true}}`)
	readings := infer.Check(runs, []string{"always forall a in node: a.done => all(a.x.t, # >= 0)"}, infer.Options{})[0].Counterexample.Readings
	if r := readings[1]; r.Name != `a.x["t"][9]` || r.Site != "bad.go:2" || r.Written != 2 {
		t.Errorf("got %+v", r)
	}
}

func TestAShortMapHasTheLineThatWroteItsFault(t *testing.T) {
	runs := readLines(t, `{"node":"p","at":"bad.go:2","state":{"x":{"j":-1}}}`, `{"node":"p","at":"other.go:3","state":{"x":{"j":-1,"k":1}}}`,
		`{"node":"p","state":{"done":true}}`)
	readings := infer.Check(runs, []string{"always forall a in node: a.done => all(values(a.x), # >= 0)"}, infer.Options{})[0].Counterexample.Readings
	if r := readings[1]; r.Name != "a.x" || r.Site != "bad.go:2" {
		t.Errorf("got %+v", r)
	}
}

func TestPassedIsSaidOnlyWhenItIsSo(t *testing.T) {
	// An event is a node, + or - for taking or leaving a lock, and any other keys.
	run := func(events ...string) []*trace.Run {
		for i, e := range events {
			events[i] = fmt.Sprintf(`{"node":%q,"state":{"in":%v}%s}`, e[:1], e[1] == '+', strings.ReplaceAll(e[2:], " ", ","))
		}
		return readRuns(strings.Join(events, "\n"))
	}
	overlap := func(first string) []*trace.Run {
		return run(`a+ "time":11`+first, `b+ "time":21`, `a- "time":31`, `b- "time":41`)
	}
	trusting := func(skew time.Duration, runs []*trace.Run) []*trace.Run {
		trusted, err := runs[0].TrustClocks(skew)
		if err != nil {
			t.Fatal(err)
		}
		return []*trace.Run{trusted}
	}
	const (
		claim   = `forall x, y in node: !(x["in"] && y["in"])`
		always  = "always " + claim
		ownTime = ` "recording":{"ownClocks":true}`
	)
	for _, c := range []struct {
		name       string
		runs       []*trace.Run
		line, want string
	}{
		{"times overlap", overlap(""), always, "passed"},
		{"times apart", run(`a+ "time":11`, `a- "time":21`, `b+ "time":31`, `b- "time":41`), always, "missed"},
		{"one log after the other", run("a-", "a+", "b+", "b-"), always, ""},
		{"no times", run("a+", "b+", "a-", "b-"), always, ""},
		{"both to the end", run("a+", "b+"), always, "passed"},
		{"messages both ways", run(`a+ "send":1`, `b+ "send":2`, `a- "recv":2`, `b- "recv":1`), always, "passed"},
		{"a message one way", run(`a+ "send":1`, `b+`, `a-`, `b- "recv":1`), always, ""},
		{"one node", run("a+", "b-", "a-"), `always forall x in node: !x["in"]`, "passed"},
		{"equal times", run(`a+ "time":11`, `b+ "time":21`, `a- "time":21`, `b- "time":41`), always, ""},
		{"a clock goes back", run(`a+ "time":11`, `b+ "time":21`, `a- "time":31`, `a- "time":12`, `b- "time":41`), always, ""},
		{"one clock is coarse", run(`a- "time":1000`, `a- "time":1000`, `a- "time":1000`, `b+ "time":1001`, `a+ "time":2000`, `b- "time":2500`, `a- "time":3000`), always, ""},
		{"clocks of two hosts", overlap(ownTime), always, ""},
		{"those, trusted", trusting(5, overlap(ownTime)), always, "passed"},
		{"within the skew", trusting(12, overlap("")), always, ""},
		{"except", trusting(0, overlap("")), "always except 2ns " + claim, "passed"},
		{"except, within the skew", trusting(12, overlap("")), "always except 2ns " + claim, ""},
		{"a write after its time", run(`a+ "time":11`, `b+ "time":21 "deferred":true`, `a- "time":31`, `b- "time":41`), always, ""},
		{"a write before a rest", run(`a+ "time":11`, `b+ "time":21 "deferred":true "idle":true "idleAt":25`, `a- "time":31`, `b- "time":41`), always, "passed"},
		{"in the middle of a step", run(`a+ "time":11`, `a+ "time":15 "changing":{"in":true}`, `b+ "time":21`, `a- "time":31 "changing":{"in":false}`), always, "missed"},
		{"never drained meanwhile", run(`c- "time":1 "send":1`, `a+ "time":11`, `b+ "time":21`, `a- "time":31`, `b- "time":41`, `d- "time":51 "recv":1`), "drained " + claim, "missed"},
		{"the sender had moved on", run(`a+ "time":11 "send":1`, `a- "time":21`, `b+ "time":31 "recv":1`), `message forall x -> y in node: !(x["in"] && y["in"])`, "missed"},
		{"a step", run("a+", "a-"), `step forall x -> y in node: x["in"] == y["in"]`, "passed"},
	} {
		r := infer.Check(c.runs, []string{c.line}, infer.Options{})[0]
		if r.Counterexample == nil {
			t.Errorf("%s: %s: %v", c.name, r.Verdict, r.Err)
			continue
		}
		if ce := r.Counterexample; ce.Passed != (c.want == "passed") || ce.Missed != (c.want == "missed") {
			t.Errorf("%s: got passed %v and missed %v, want %q", c.name, ce.Passed, ce.Missed, c.want)
		}
	}
}

func readRuns(text string) []*trace.Run {
	run, err := trace.ReadJSONL("example", strings.NewReader(text))
	if err != nil {
		panic(err)
	}
	return []*trace.Run{run}
}

func readLines(t *testing.T, lines ...string) []*trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(strings.Join(lines, "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return []*trace.Run{run}
}
