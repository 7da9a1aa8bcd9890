package instrument_test

import (
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/trace"
)

func TestSteps(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "steps", nil, "main.pair")
	for _, scene := range []string{"locks", "unlocks in a loop", "range over a channel", "select", "sleeping loop", "outermost calls", "within a Once", "a lock that another lets go"} {
		t.Run(scene, func(t *testing.T) {
			run, _ := f.record(t, scene)
			got := history(t, run, roleOf(t, run, "pair").Members[0], "a", "b")
			if want := "0,0 1,-1 2,-2 3,-3 unset,unset"; got != want {
				t.Errorf("got the states %s, want %s", got, want)
			}
		})
	}

	for scene, want := range map[string]string{
		"a loop under a lock":               "0,0 1,-1 2,-2 3,-3",
		"scratch under a lock":              "0,0 1,-1",
		"a long wait under a lock":          "0,0 1,-1",
		"an inner lock":                     "0,0 1,-1",
		"a value that lasts under a lock":   "0,0 1,-1", // and a alone, as 9
		"a value that lasts through a call": "0,0 9,0 0,0",
	} {
		t.Run(scene, func(t *testing.T) {
			run, _ := f.record(t, scene)
			m := roleOf(t, run, "pair").Members[0]
			if got := history(t, run, m, "a", "b"); got != want+" unset,unset" {
				t.Errorf("got the states %s, want %s", got, want)
			}
			if a := history(t, run, m, "a"); strings.Contains(a, "9") != strings.Contains(scene, "lasts") {
				t.Errorf("a alone has the states %s", a)
			}
		})
	}

	t.Run("setters", func(t *testing.T) {
		run, _ := f.record(t, "setters")
		role := roleOf(t, run, "pair")
		for _, name := range []string{"a", "b"} {
			column := role.Members[0].Column(variableOf(t, role, name))
			if site := column.Site(column.States[1]); site != "instrument/testdata/steps/main.go:44 in pair.reset" {
				t.Errorf("%s was written at %s, not where its outermost setter was called", name, site)
			}
		}
	})

	t.Run("reused addresses", func(t *testing.T) {
		run, _ := f.record(t, "reused addresses")
		members := roleOf(t, run, "pair").Members
		if len(members) != 4 {
			t.Fatalf("got %d members, want 4", len(members))
		}
		for _, m := range members[1:] {
			if got, want := history(t, run, m, "a", "b"), "0,0 1,-1 unset,unset"; got != want {
				t.Errorf("%s has the states %s, want %s", m.Name, got, want)
			}
		}
	})

	t.Run("idleness", func(t *testing.T) {
		logs := t.TempDir()
		cmd := f.command(logs, "n", "idleness")
		in, _ := cmd.StdinPipe() // open, and so blocking
		defer in.Close()
		runNode(t, cmd)
		run := onlyRun(t, logs)
		role := roleOf(t, run, "pair")
		var idle []bool
		for _, state := range role.Members[0].Column(variableOf(t, role, "a")).States[:4] {
			idle = append(idle, run.Nodes[0].Idle[state])
		}
		// In state 0 it sleeps only in the middle of a step, and in 1 it spins.
		if want := []bool{false, false, true, true}; !slices.Equal(idle, want) {
			t.Errorf("the states are idle: %v, want %v", idle, want)
		}
	})
}

func TestRaceDetectorSeesTheProgramAlone(t *testing.T) {
	t.Parallel()
	if cgo, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); runtime.GOOS == "linux" && string(cgo) != "1\n" {
		t.Skip("-race needs cgo")
	}
	f := buildFixture(t, "racy", []string{"-race"}, "main.node", "main.viewer")
	run, _ := f.record(t, "none")
	role := roleOf(t, run, "node")
	log := role.Members[0].Column(variableOf(t, role, "log"))
	if got := log.Values[len(log.Values)-2].Len(); got != 1000 {
		t.Errorf("the shared log ends with %d entries, want 1000", got)
	}
	if out, _ := f.command(t.TempDir(), "n", "race").CombinedOutput(); !strings.Contains(string(out), "DATA RACE") {
		t.Errorf("the program's own race is hidden:\n%s", out)
	}
}

func TestEachTestIsARun(t *testing.T) {
	t.Parallel()
	cfg := instrument.Config{Dir: "testdata/suite", Patterns: []string{"."}, Tests: true, Watch: []string{"suite.Node"}}
	logs := recordTests(t, cfg)
	runs, err := trace.Read(logs)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, run := range runs {
		text := strings.TrimPrefix(run.Name, logs+" ")
		for _, m := range roleOf(t, run, "Node").Members {
			text += ", " + strings.TrimSuffix(history(t, run, m, "n"), " unset")
		}
		got = append(got, text)
	}
	slices.Sort(got)
	want := []string{
		"(TestChild of suite.test-1), 0 1 2, 0 1 2",
		"(TestThree/first of suite.test-1), 0 3 6",
		"(TestThree/second of suite.test-1), 0 3 6, 0 3 6",
		"(TestTwo of suite.test-1), 0 2 4, 0 2 4",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the runs\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
