package modes_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/modes"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/trace"
)

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func read(t failer, lines string) []*trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(lines))
	if err != nil {
		t.Fatalf("%v", err)
	}
	return []*trace.Run{run}
}

func check(text string, runs []*trace.Run) ([]*modes.Verdict, error) {
	f, err := textfile.New("table", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	spec, err := modes.Read(f)
	if err != nil {
		return nil, err
	}
	verdicts, _, err := spec.Check(runs)
	return verdicts, err
}

func rowsOf(tables []*modes.Table) (rows []string) {
	for _, t := range tables {
		for _, r := range t.Rows {
			rows = append(rows, fmt.Sprint(strings.Join(r.Cells(), " | "), " # ", r.Count))
		}
	}
	return rows
}

// passesItsOwnTables requires that saved tables allow each change that they were mined from.
func passesItsOwnTables(t failer, runs []*trace.Run, tables []*modes.Table) {
	t.Helper()
	verdicts, err := check(modes.Text(tables), runs)
	if err != nil {
		t.Fatalf("%v in\n%s", err, modes.Text(tables))
	}
	for i, v := range verdicts {
		counted := 0
		for _, r := range tables[i].Rows {
			counted += r.Count
		}
		if v.Failed() || v.Unexercised != nil || v.Changes != counted {
			t.Fatalf("%+v\nof %d changes in\n%s", v, counted, modes.Text(tables))
		}
	}
}

// rulesParse requires that each suggested fault is a rule about the runs' variables.
func rulesParse(t failer, runs []*trace.Run, verdicts []*modes.Verdict) {
	t.Helper()
	for _, v := range verdicts {
		for _, u := range v.Unexercised {
			if u.Path == nil {
				continue
			}
			plan, err := faults.Read("rule", strings.NewReader(u.Fault), nil)
			if err == nil {
				err = plan.Check(lang.NewSchema(runs...))
			}
			if err != nil {
				t.Fatalf("%s: %v", u.Fault, err)
			}
		}
	}
}

// The checker of invariants, which shares no code with the tables, must agree that
// each change did what one of its rows says.
func TestRowsAreTrueOfProtocols(t *testing.T) {
	mined := 0
	for _, p := range sim.Protocols {
		var text bytes.Buffer
		if err := p.Write(&text, sim.Options{Nodes: 4, Events: 2000, Seed: 1}); err != nil {
			t.Fatal(err)
		}
		runs := read(t, text.String())
		tables := modes.Mine(runs)
		if mined += len(tables); tables != nil {
			passesItsOwnTables(t, runs, tables)
		}
		for _, table := range tables {
			if r := infer.Check(runs, []string{asInvariant(table)}, infer.Options{})[0]; r.Verdict != infer.Holds {
				t.Errorf("%s: %s: %s %v", p.Name, r.Text, r.Verdict, r.Err)
			}
		}
	}
	if mined < 5 {
		t.Errorf("the protocols gave only %d tables", mined)
	}
}

func asInvariant(t *modes.Table) string {
	literal := map[string]string{}
	for _, m := range t.Modes {
		literal[m.Name] = m.Value.String()
	}
	var rows []string
	for _, r := range t.Rows {
		parts := []string{fmt.Sprintf("old.%s == %s && new.%[1]s == %[3]s", t.Var, literal[r.From], literal[r.To]), r.Condition}
		parts = slices.DeleteFunc(append(parts, strings.Split(r.Action, "; ")...), func(s string) bool { return s == "" || s == "send" })
		rows = append(rows, strings.Join(parts, " && "))
	}
	return fmt.Sprintf("step forall old -> new in %s: old.%s != new.%[2]s => %s", t.Role, t.Var, strings.Join(rows, " || "))
}

func TestRandomRunsPassTheirOwnTables(t *testing.T) {
	values := []string{`"on"`, `"a | b"`, `"# ;"`, `"-"`, `"start"`, `"role"`, `""`, `"\"\u001b"`, `"7"`, `"true"`, `"\u00a0"`, `null`}
	rapid.Check(t, func(t *rapid.T) {
		var b strings.Builder
		deferred := rapid.Bool().Draw(t, "deferred")
		for i := range rapid.IntRange(2, 60).Draw(t, "events") {
			fmt.Fprintf(&b, `{"node":"n%d","role":"my role","deferred":%t,"send":%d,`, rapid.IntRange(1, 3).Draw(t, "node"), deferred, i)
			if i > 0 && rapid.Bool().Draw(t, "receives") {
				fmt.Fprintf(&b, `"recv":%d,`, rapid.IntRange(0, i-1).Draw(t, "message"))
			}
			if rapid.IntRange(0, 9).Draw(t, "dies") == 0 {
				b.WriteString(`"unset":["a.state","n"]}` + "\n")
				continue
			}
			fmt.Fprintf(&b, `"at":%s,"idle":%t,"state":{"a.state":%s,"n":%d,"is up":%t}}`+"\n",
				rapid.SampledFrom(values).Draw(t, "at"), rapid.Bool().Draw(t, "idle"), rapid.SampledFrom(values).Draw(t, "mode"),
				rapid.IntRange(-1, 2).Draw(t, "n"), rapid.Bool().Draw(t, "up"))
		}
		runs := read(t, b.String())
		tables := modes.Mine(runs)
		if tables == nil {
			t.Skip("no mode changed")
		}
		passesItsOwnTables(t, runs, tables)

		// No step fits these, so every row asks for a fault.
		for _, table := range tables {
			for i := range table.Rows {
				table.Rows[i].Condition = "false"
			}
		}
		verdicts, err := check(modes.Text(tables), runs)
		if err != nil || !verdicts[0].Failed() || len(verdicts[0].Unexercised) != len(tables[0].Rows) {
			t.Fatalf("%+v, %v", verdicts, err)
		}
		rulesParse(t, runs, verdicts)
	})
}

func TestWhatActsAsAMode(t *testing.T) {
	var b strings.Builder
	for i := range 20 {
		fmt.Fprintf(&b, `{"node":"n1","state":{"up":%t,"phase":%d,"colour":%q,"count":%[2]d,"leader":"n%[4]d","peer":"id%[4]d",`+
			`"id":"id1","word":"w%d","fixed":true,"realestate":%[2]d}}`+"\n", i%2 == 0, i%3, []string{"red", "green"}[i%2], i%2+1, i)
	}
	var got []string
	for _, table := range modes.Mine(read(t, b.String())) {
		got = append(got, table.Var)
	}
	if want := []string{"phase", "colour", "up"}; !slices.Equal(got, want) {
		t.Errorf("got tables for %v, want %v", got, want)
	}
}

func TestConditionTellsChangesApart(t *testing.T) {
	var b strings.Builder
	for i := range 30 {
		outcome := []string{"commit", "abort"}[i%2]
		fmt.Fprintf(&b, `{"node":"n1","state":{"mode":"wait","vetoes":%d,"noise":%d,"round":%d}}`+"\n", i%2*i, i%3, i)
		fmt.Fprintf(&b, `{"node":"n1","state":{"mode":%q}}`+"\n", outcome)
	}
	got := rowsOf(modes.Mine(read(t, b.String())))[:2]
	want := []string{"wait | local | old.vetoes == 0 | commit | - | - # 15", "wait | local | old.vetoes != 0 | abort | - | - # 15"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFreeTextIsNoFunction(t *testing.T) {
	var b strings.Builder
	for i := range 101 {
		fmt.Fprintf(&b, `{"node":"n1","state":{"up":%t},"at":"request %d"}`+"\n", i%2 == 0, i)
	}
	want := []string{"up | local | - | !up | - | - # 50", "!up | local | - | up | - | - # 50"}
	if got := rowsOf(modes.Mine(read(t, b.String()))); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// A Go process receives, writes and sends in separate events.
func TestEventsOfADeferredNode(t *testing.T) {
	runs := read(t, `
{"node":"boss","state":{"mode":"lead"},"send":["b1","b2","b3"]}
{"node":"peer","state":{"mode":"follow"},"send":["p1"]}
{"node":"n","state":{"mode":"follow"},"deferred":true,"idle":true}
{"node":"n","recv":"b1"}
{"node":"n","recv":"p1"}
{"node":"n","state":{"mode":"help"},"site":"n.go:1 in n.help"}
{"node":"n","send":"n1","idle":true}
{"node":"n","recv":"b2","idle":true}
{"node":"n","state":{"mode":"follow"},"site":"n.go:2 in n.rest","idle":true}
{"node":"n","recv":"b3"}
{"node":"n","state":{"mode":"help"},"site":"n.go:3 in n.help"}
{"node":"n","send":"n2","idle":true}
{"node":"boss","recv":["n1","n2"]}`)
	want := []string{"follow | message from lead | - | help | send | n.help # 2", "help | local | - | follow | - | n.rest # 1"}
	if got := rowsOf(modes.Mine(runs)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	const head = "table node: mode\nstart lead\nstart follow\n"
	verdicts, err := check(head+"follow | local | - | help\nhelp | message | - | follow", runs)
	if err != nil {
		t.Fatal(err)
	}
	if v := verdicts[0]; len(v.Forbidden) != 1 || v.Forbidden[0].From != "help" || len(v.Notes) != 1 || !strings.Contains(v.Notes[0], `2 of the changes "local" was not checked`) {
		t.Errorf("a missing message refutes a row, and a timer cannot be ruled out; got %+v", v)
	}
}

func TestAStepMayHideAMode(t *testing.T) {
	runs := read(t, `{"node":"n","state":{"mode":"a"},"deferred":true}`+"\n"+`{"node":"n","state":{"mode":"c"}}`)
	verdicts, err := check("table node: mode\nstart a\na | - | - | b\nb | - | - | c", runs)
	if err != nil || len(verdicts[0].Forbidden) != 1 || verdicts[0].Forbidden[0].Via != "b" {
		t.Errorf("got %+v, %v", verdicts, err)
	}
}

func TestLimits(t *testing.T) {
	var b strings.Builder
	for i := range 100 { // busy for two events of each twenty, which take 10ms each
		fmt.Fprintf(&b, `{"node":"n","time":%d,"state":{"busy":%t}}`+"\n", (i+1)*1e7, i%20 == 5 || i%20 == 6)
	}
	runs := read(t, b.String())
	if got := modes.Mine(runs)[0].Modes; got[0].Limit != (modes.Span{}) || got[1].Limit.String() != "1s" {
		t.Errorf("only the brief mode has a limit; got %+v", got)
	}
	for limit, want := range map[string]int{"busy within 20ms": 0, "busy within 19ms": 5, "!busy within 17 events": 0, "!busy within 16 events": 4} {
		verdicts, err := check("table node: busy\nstart !busy\n- | - | - | -\nleave "+limit, runs)
		if err != nil {
			t.Fatal(err)
		}
		got := 0
		for _, o := range verdicts[0].Overstays {
			got += o.Count
		}
		if got != want {
			t.Errorf("leave %s: %d stays were too long, want %d", limit, got, want)
		}
	}
}

func TestDiagramsKeepTextAsText(t *testing.T) {
	tables := modes.Mine(read(t, `
{"node":"n","role":"<b>","state":{"mode":"a\"]; x\\"}}
{"node":"n","state":{"mode":"direction LR"},"at":"%%{init}%%\n\u001b&lt;"}`))
	for got, wants := range map[string][]string{
		modes.Mermaid(tables): {`"#60;b#62;.mode"`, `"#34;a#92;#34;#93;#59; x#92;#92;#34;"`, `direction#32;LR`, `: #37;#37;#123;init#125;#37;#37;#92;n#92;x1b#38;lt#59; (1)`},
		modes.DOT(tables):     {`label="\"a\\\"]; x\\\\\""`, `label="%%{init}%%\\n\\x1b&amp;lt; (1)"`},
	} {
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("no %s in\n%s", want, got)
			}
		}
	}
}
