package infer_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

var (
	fresh     = flag.Int("fresh", 3, "check what is mined from each protocol on this many more runs, and as many with its bug")
	nodes     = flag.Int("nodes", 5, "the size of those runs")
	events    = flag.Int("events", 5000, "their length")
	generator = flag.String("tracegen", "../../shared/tracegen.py", "a generator of more protocols")
)

// A protocol makes runs, and knows what is true of them.
type protocol struct {
	truths []string
	noise  string
	run    func(seed int, bug bool) *trace.Run // nil if the bug did not fire
}

func (p protocol) test(t *testing.T) {
	runs := []*trace.Run{p.run(1, false), p.run(2, false), p.run(3, false)}
	mined, report := mine(t, runs, infer.Options{})
	schema := lang.NewSchema(runs...)
	var facts imply.Facts
	for i, line := range slices.Concat(mined, p.truths) {
		inv, err := lang.Parse(line, schema)
		switch {
		case err != nil:
			t.Fatalf("%s: %v", line, err)
		case i >= len(mined) && !facts.Imply(inv):
			t.Errorf("missed %s, in\n%s", line, strings.Join(mined, "\n"))
		case i < len(mined) && strings.Contains(line, p.noise):
			t.Errorf("mined noise: %s", line)
		case i < len(mined):
			facts.Add(inv)
		}
	}

	violated := func(run *trace.Run) (texts []string) {
		for _, r := range infer.Check([]*trace.Run{run}, saved(report), infer.Options{}) {
			if r.Verdict == infer.Violated || r.Err != nil {
				texts = append(texts, r.Text)
			}
		}
		return texts
	}
	var alarms []string
	for seed := 100; seed < 100+*fresh; seed++ {
		if texts := violated(p.run(seed, false)); texts != nil {
			alarms = append(alarms, fmt.Sprint(seed, texts))
		}
		if run := p.run(seed, true); run != nil && violated(run) == nil {
			t.Errorf("seed %d: the bug passed", seed)
		}
	}
	if t.Logf("%d rows; %d of %d good runs failed", len(mined), len(alarms), *fresh); len(alarms) > *fresh/20 {
		t.Errorf("good runs failed: %q", alarms)
	}
}

func simulate(t *testing.T, name string, o sim.Options) *trace.Run {
	t.Helper()
	p, err := sim.Lookup(name)
	var text bytes.Buffer
	if err == nil {
		err = p.Write(&text, o)
	}
	if errors.Is(err, sim.ErrNoBug) {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	return readRuns(text.String())[0]
}

func TestProtocols(t *testing.T) {
	t.Parallel()
	for _, p := range sim.Protocols {
		t.Run(p.Name, func(t *testing.T) {
			protocol{p.Truths(*nodes), ".noise", func(seed int, bug bool) *trace.Run {
				return simulate(t, p.Name, sim.Options{Nodes: *nodes, Events: *events, Seed: uint64(seed), Bug: bug})
			}}.test(t)
		})
	}
}

func TestTracegen(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(*generator); err != nil {
		t.Skip("the generator is not part of the project:", err)
	}
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip(err)
	}
	for _, name := range []string{"bank", "ring", "election", "backup"} {
		t.Run(name, func(t *testing.T) {
			generate := func(args ...string) (string, error) {
				out, err := exec.Command(python, append([]string{*generator, name, fmt.Sprint("--nodes=", *nodes), fmt.Sprint("--events=", *events)}, args...)...).Output()
				return strings.TrimSpace(string(out)), err
			}
			truths, err := generate("--truths")
			if err != nil {
				t.Fatal(err)
			}
			protocol{strings.Split(truths, "\n"), ".load", func(seed int, bug bool) *trace.Run {
				text, err := generate([]string{fmt.Sprint("--seed=", seed), "--bug"}[:map[bool]int{false: 1, true: 2}[bug]]...)
				if err != nil && bug {
					return nil
				} else if err != nil {
					t.Fatal(err)
				}
				return readRuns(text)[0]
			}}.test(t)
		})
	}
}

func TestSumAcrossSizes(t *testing.T) {
	var runs []*trace.Run
	for _, size := range []int{3, 4, 7} {
		runs = append(runs, simulate(t, "transfer", sim.Options{Nodes: size, Events: 1000, Seed: 1}))
	}
	if got, _ := mine(t, runs, infer.Options{}); !slices.Contains(got, "drained sum(account, .balance) == 500 * len(account)") {
		t.Errorf("got %q", got)
	}
}

func TestNearMissesShowBugs(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"transfer", "ring", "shards", "backup", "election", "lease"} {
		o := sim.Options{Nodes: 5, Events: 5000, Seed: 1}
		good, _ := mine(t, []*trace.Run{simulate(t, name, o)}, infer.Options{})
		o.Bug = true
		run := simulate(t, name, o)
		_, report := mine(t, []*trace.Run{run}, infer.Options{})
		showsBug := func(n infer.NearMiss) bool {
			return slices.ContainsFunc(good, func(line string) bool {
				inv, err := lang.Parse(line, lang.NewSchema(run))
				return err == nil && lang.OfCuts(inv.Scope) && oracle.IsCut(run, n.First.Cut, inv.Scope != lang.Always) &&
					oracle.InCut(run, inv, n.First.Cut) == oracle.Violated
			})
		}
		if !slices.ContainsFunc(report.NearMisses, showsBug) {
			t.Errorf("%s: no near miss has a cut that breaks what the good run kept: %v", name, report.NearMisses)
		}
	}
}

func TestEachStrategyHasItsScopes(t *testing.T) {
	runs := []*trace.Run{simulate(t, "window", sim.Options{Nodes: 4, Events: 3000, Seed: 1})}
	for strategy, want := range map[*merge.Strategy][]string{
		merge.WholeCut: {"always", "step"}, merge.SendReceive: {"message"}, merge.TotalOrder: {"chain"},
	} {
		mined, _ := mine(t, runs, infer.Options{Strategies: []*merge.Strategy{strategy}})
		for i := range mined {
			mined[i], _, _ = strings.Cut(mined[i], " ")
		}
		if slices.Sort(mined); !slices.Equal(slices.Compact(mined), want) {
			t.Errorf("%s: got the scopes %q, want %q", strategy.Name, mined, want)
		}
	}
}

func TestDeterministic(t *testing.T) {
	run := func() []string {
		mined, _ := mine(t, []*trace.Run{simulate(t, "election", sim.Options{Nodes: 5, Events: 3000, Seed: 1})}, infer.Options{All: true})
		return mined
	}
	if first, second := run(), run(); !slices.Equal(first, second) {
		t.Errorf("got %q\nand then %q", first, second)
	}
}
