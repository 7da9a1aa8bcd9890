package kinds_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

type state = map[string]any

func readRuns(text string) []*trace.Run {
	run, err := trace.ReadJSONL("run", strings.NewReader(text))
	if err != nil {
		panic(err)
	}
	return []*trace.Run{run}
}

// oneNode returns a run of a node that has n states.
func oneNode(n int, at func(r *rand.Rand, i int) state) []*trace.Run {
	r := rand.New(rand.NewPCG(7, 7))
	var text strings.Builder
	for i := range n {
		if err := json.NewEncoder(&text).Encode(state{"node": "n", "state": at(r, i)}); err != nil {
			panic(err)
		}
	}
	return readRuns(text.String())
}

func mine(t *testing.T, runs []*trace.Run, opts infer.Options) (texts []string, report *infer.Report) {
	t.Helper()
	report, err := infer.Mine(runs, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, inv := range report.Invariants {
		texts = append(texts, inv.Text)
	}
	return texts, report
}

func ints(r *rand.Rand, n int) []int {
	list := make([]int, 2+r.IntN(n))
	for i := range list {
		list[i] = r.IntN(1000)
	}
	return list
}

// Each case lists all that is printed about one node, with --all.
func TestKinds(t *testing.T) {
	walk := 0
	for name, c := range map[string]struct {
		at   func(r *rand.Rand, i int) state
		want []string
	}{
		"a range": {
			func(r *rand.Rand, _ int) state { return state{"x": 6 + r.IntN(5)} },
			[]string{"a.x >= 6", "a.x <= 10"},
		},
		"a threshold": {
			func(_ *rand.Rand, i int) state { return state{"x": i, "y": map[bool]int{true: 1}[i <= 300]} },
			[]string{"a.x <= 300 => a.y == 1", "a.x >= 301 => a.y == 0", "new.x >= old.x"},
		},
		"where a counter ends": {
			func(_ *rand.Rand, i int) state { return state{"x": 4711 - 999 + i} },
			[]string{"new.x >= old.x"},
		},
		"a counter that stays ahead": {
			func(r *rand.Rand, i int) state {
				walk += r.IntN(3)
				return state{"slow": walk, "fast": 3*i + r.IntN(3)}
			},
			[]string{"new.slow >= old.slow", "new.fast >= old.fast"},
		},
		"addresses and times": {
			func(_ *rand.Rand, i int) state {
				return state{"peer": "10.0.0.1:99", "seen": 1766000000000 + i, "limit": 3}
			},
			[]string{"a.limit == 3"},
		},
		"one of": {
			func(r *rand.Rand, _ int) state { return state{"s": []string{"on", "off"}[r.IntN(2)]} },
			[]string{`a.s in ["off", "on"]`},
		},
		"not zero": {
			func(r *rand.Rand, _ int) state {
				return state{"x": (1 + int(r.ExpFloat64()*2)) * (1 - 2*r.IntN(2))}
			},
			[]string{"a.x != 0"},
		},
		"linear": {
			func(r *rand.Rand, _ int) state {
				x, y := r.IntN(1e6), r.IntN(1e6)
				return state{"x": x, "y": y, "z": 2*x - 3*y + 7}
			},
			[]string{"2 * a.x == 3 * a.y + a.z - 7"},
		},
		"floats": {
			func(r *rand.Rand, _ int) state {
				c := r.NormFloat64()
				return state{"c": c, "f": float64(1.8*c) + 32}
			},
			[]string{"a.f == 1.8 * a.c + 32"},
		},
		"beyond 63 bits": {
			func(r *rand.Rand, _ int) state {
				x := r.Uint64()>>1 | 1<<63
				return state{"x": x, "y": x + 1}
			},
			[]string{"a.y == a.x + 1"},
		},
		"square": {
			func(r *rand.Rand, _ int) state { x := r.IntN(1e6) - 5e5; return state{"x": x, "y": x * x} },
			[]string{"a.y == a.x * a.x", "a.y % a.x == 0"},
		},
		"two atoms": {
			func(r *rand.Rand, _ int) state {
				s := state{"p": r.IntN(2) == 0, "q": r.IntN(2) == 0, "x": r.IntN(1e6), "y": r.IntN(1e6)}
				if s["p"] == true && s["q"] == true {
					s["y"] = s["x"]
				}
				return s
			},
			[]string{"a.p && a.q => a.x == a.y"},
		},
		"a member": {
			func(r *rand.Rand, _ int) state { l := ints(r, 1); return state{"l": l, "x": l[r.IntN(2)]} },
			[]string{"a.x in a.l", "len(a.l) == 2"},
		},
		"sorted": {
			func(r *rand.Rand, _ int) state {
				return state{"l": slices.Sorted(slices.Values(append(ints(r, 1), 500)))}
			},
			[]string{"all(keys(a.l), # == 0 || a.l[# - 1] <= a.l[#])", "len(a.l) == 3"},
		},
		"reversed": {
			func(r *rand.Rand, _ int) state { l := ints(r, 1); return state{"l": l, "m": []int{l[1], l[0]}} },
			[]string{"a.l == reverse(a.m)", "len(a.l) == 2", "len(a.m) == 2", "subset(a.l, a.m)", "subset(a.m, a.l)"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := mine(t, oneNode(1000, c.at), infer.Options{All: true})
			for i := range got {
				_, got[i], _ = strings.Cut(got[i], ": ")
			}
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(c.want))) {
				t.Errorf("got %q\nwant %q", got, c.want)
			}
		})
	}
}

func TestRepeatedStatesAreNoEvidence(t *testing.T) {
	got, _ := mine(t, oneNode(5000, func(r *rand.Rand, i int) state {
		return state{"x": i / 2000, "y": i / 1500, "tick": r.IntN(1e6)}
	}), infer.Options{})
	if got != nil {
		t.Errorf("from a handful of changes, got %q", got)
	}
}

// cluster returns a run in which nodes take turns, and each turn ends with a message to the next node.
func cluster(nodes, turns int, turn func(r *rand.Rand, node, i int) state) *trace.Run {
	r := rand.New(rand.NewPCG(uint64(nodes), 1))
	var text strings.Builder
	for i := range turns {
		line := state{"node": fmt.Sprint("n", i%nodes), "state": turn(r, i%nodes, i), "send": fmt.Sprint(i)}
		if i > 0 {
			line["recv"] = fmt.Sprint(i - 1)
		}
		if err := json.NewEncoder(&text).Encode(line); err != nil {
			panic(err)
		}
	}
	return readRuns(text.String())[0]
}

func TestMajorityAcrossSizes(t *testing.T) {
	var runs []*trace.Run
	for _, nodes := range []int{3, 5, 7} {
		down := map[int]bool{}
		runs = append(runs, cluster(nodes, 2000, func(r *rand.Rand, node, _ int) state {
			if delete(down, node); r.IntN(2) == 0 && 2*(len(down)+1) < nodes {
				down[node] = true
			}
			return state{"up": !down[node]}
		}))
	}
	if got, _ := mine(t, runs, infer.Options{}); !slices.Contains(got, "always count(node, .up) > len(node) / 2") {
		t.Errorf("got %q", got)
	}
}

func TestSetOnce(t *testing.T) {
	const nodes = 20
	run := cluster(nodes, 10*nodes, func(r *rand.Rand, node, i int) state {
		return state{"decision": map[bool]string{true: fmt.Sprint("v", node%10)}[i/nodes > node%8], "tick": r.IntN(1e6)}
	})
	want := `step forall old -> new in node: old.decision != "" => new.decision == old.decision`
	if got, _ := mine(t, []*trace.Run{run}, infer.Options{}); !slices.Contains(got, want) {
		t.Errorf("got %q", got)
	}
}
