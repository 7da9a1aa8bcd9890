package infer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// silent returns a run of nodes that never talk, so that any of their states make a cut.
func silent(nodes, states int) []*trace.Run {
	var text strings.Builder
	for node := range nodes {
		for i := range states {
			fmt.Fprintf(&text, `{"node":"n%d","state":{"x":%d}}`+"\n", node, 2*(i*nodes+node))
		}
	}
	return readRuns(text.String())
}

// Each of these would take hours to enumerate.
func TestCheckContextStopsASearch(t *testing.T) {
	runs := silent(4, 3000)
	for _, line := range []string{
		"always forall a, b, c in node: a.x * b.x * c.x % 2 == 0",
		"always max(map(node, .x)) != min(map(node, .x))",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		start := time.Now()
		r := infer.CheckContext(ctx, runs, []string{line + " # slow"}, infer.Options{Limit: math.MaxInt})[0]
		cancel()
		if r.Text != line || r.Verdict != infer.Unknown || !errors.Is(r.Err, context.DeadlineExceeded) {
			t.Errorf("%s: got %+v", line, r)
		}
		if took := time.Since(start); took > 20*time.Second {
			t.Errorf("%s: it took %v to stop", line, took)
		}
	}
}

func TestCheckContextKeepsWhatItDecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	lines := make([]string, 10_000)
	for i := range lines {
		lines[i] = "always forall a in node: a.x >= 0"
	}
	verdicts := map[infer.Verdict]int{}
	for _, r := range infer.CheckContext(ctx, silent(2, 3), lines, infer.Options{Progress: func(string, int, int) { cancel() }}) {
		verdicts[r.Verdict]++
		if (r.Verdict == infer.Unknown) != errors.Is(r.Err, context.Canceled) {
			t.Fatalf("got %+v", r)
		}
	}
	if len(verdicts) != 2 || verdicts[infer.Holds] == 0 || verdicts[infer.Unknown] == 0 {
		t.Errorf("got %v, want some that hold and some unknown", verdicts)
	}
}

func TestMineContextStopsInEachStage(t *testing.T) {
	runs := []*trace.Run{simulate(t, "election", sim.Options{Nodes: 5, Events: 1000, Seed: 1})}
	for _, last := range []string{"finding cuts", "sampling", "deciding", "counting"} {
		ctx, cancel := context.WithCancel(t.Context())
		report, err := infer.MineContext(ctx, runs, infer.Options{Progress: func(stage string, _, _ int) {
			if stage == last {
				cancel()
			} else if ctx.Err() != nil {
				t.Errorf("stopped in %q, it went on to %q", last, stage)
			}
		}})
		cancel()
		if report != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("stopped in %q, it returned %v, %v", last, report, err)
		}
	}

	_, want := mine(t, runs, infer.Options{})
	if got, err := infer.MineContext(t.Context(), runs, infer.Options{}); err != nil || !reflect.DeepEqual(got.Invariants, want.Invariants) {
		t.Errorf("with a context that is not done, got %v, %v", got, err)
	}
}

func TestErrorsKeepTheirIdentity(t *testing.T) {
	results := infer.Check(silent(2, 100), []string{
		"always forall a, b in node: a.x * b.x % 2 == 0",
		"always forall a in node: a.missing == 0",
	}, infer.Options{Limit: 100})
	if !errors.Is(results[0].Err, search.ErrLimit) || !lang.IsUnknown(results[1].Err) {
		t.Errorf("got %+v", results)
	}
}

func TestAKindSeesEachTermAsOnePointer(t *testing.T) {
	var mu sync.Mutex
	calls, terms := 0, map[*infer.Term]bool{}
	own := infer.Kind{Name: "own", Arity: 2, Propose: func(pair ...*infer.Term) []infer.Relation {
		mu.Lock()
		defer mu.Unlock()
		calls, terms[pair[0]], terms[pair[1]] = calls+1, true, true
		return nil
	}}
	mine(t, readRuns(`{"node":"n","state":{"p":1,"q":2,"r":3}}`), infer.Options{Kinds: []infer.Kind{own}})
	if calls < 6 || len(terms) != 3 {
		t.Errorf("%d calls had %d terms, want 3", calls, len(terms))
	}
	if _, err := infer.Mine(silent(1, 1), infer.Options{Kinds: []infer.Kind{{Name: "empty", Arity: 1}}}); err == nil {
		t.Error("a kind without Propose was accepted")
	}
}

func TestAContextStopsAStrategyOfOnesOwn(t *testing.T) {
	runs := silent(3, 50)
	for name, call := range map[string]func(context.Context, infer.Options) error{
		"Mine": func(ctx context.Context, opts infer.Options) error {
			_, err := infer.MineContext(ctx, runs, opts)
			return err
		},
		"Check": func(ctx context.Context, opts infer.Options) error {
			return infer.CheckContext(ctx, runs, []string{"own forall a -> b in node: a.x != b.x"}, opts)[0].Err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		cuts := 0
		own := &merge.Strategy{Name: "own", Merge: func(*trace.Run, lattice.Cut) []merge.Point {
			cuts++
			cancel()
			return nil
		}}
		err := call(ctx, infer.Options{Strategies: []*merge.Strategy{own}})
		cancel()
		if cuts != 1 || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: after %d cuts, got %v", name, cuts, err)
		}
	}
}
