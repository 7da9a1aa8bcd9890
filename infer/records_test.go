package infer_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// inTurn returns a run of three nodes whose events are totally ordered. Each
// turn, act changes some of their states.
func inTurn(turns int, act func(r *rand.Rand, turn int, set func(node int, s state))) []*trace.Run {
	r, events := rand.New(rand.NewPCG(3, 3)), 0
	var text strings.Builder
	for turn := range turns {
		act(r, turn, func(node int, s state) {
			line := state{"node": fmt.Sprint("n", node), "state": s, "send": fmt.Sprint(events + 1)}
			if events > 0 {
				line["recv"] = fmt.Sprint(events)
			}
			if events++; json.NewEncoder(&text).Encode(line) != nil {
				panic("a state is no JSON")
			}
		})
	}
	return readRuns(text.String())
}

func wantRow(t *testing.T, runs []*trace.Run, row string) {
	t.Helper()
	if texts, _ := mine(t, runs, infer.Options{}); !slices.Contains(texts, row) {
		t.Errorf("no row %s among\n%s", row, strings.Join(texts, "\n"))
	}
}

// replicatedLog has leaders that leave an entry behind, and logs that are cut at
// the front. A careless follower keeps such an entry.
func replicatedLog(careless bool) []*trace.Run {
	var logs [3][]state
	var cut [3]int
	return inTurn(200, func(r *rand.Rand, turn int, set func(int, state)) {
		term := 1 + turn/10
		leader := term % 3
		publish := func(node int) {
			if len(logs[node])-cut[node] > 20+5*node {
				cut[node] += 10
			}
			set(node, state{"log": logs[node][cut[node]:]})
		}
		logs[leader] = append(logs[leader], state{"index": 1 + len(logs[leader]), "term": term, "data": fmt.Sprint("x", r.Int())})
		publish(leader)
		for node := range logs {
			if node == leader || turn%10 == 9 {
				continue
			}
			kept := logs[node][:map[bool]int{true: len(logs[node])}[careless && turn > 190]]
			logs[node] = slices.Concat(kept, logs[leader][len(kept):])
			publish(node)
		}
		if careless && turn == 190 {
			logs[0][len(logs[0])-1] = state{"index": len(logs[0]), "term": 0, "data": "stale"}
		}
	})
}

func TestLogMatching(t *testing.T) {
	const row = `always forall a, b in node: matching(by(a.log, "index"), by(b.log, "index"), "term")`
	wantRow(t, replicatedLog(false), row)
	r := infer.Check(replicatedLog(true), []string{row}, infer.Options{})[0]
	if r.Verdict != infer.Violated || len(r.Counterexample.Readings) != 4 ||
		!slices.ContainsFunc(r.Counterexample.Readings, func(r infer.Reading) bool { return strings.Contains(r.Value.String(), "stale") }) {
		t.Errorf("want the stale entry and the next on both nodes, got %+v", r.Counterexample)
	}
}

func TestVersionedEntries(t *testing.T) {
	stores := [3]state{{}, {}, {}}
	wantRow(t, inTurn(600, func(r *rand.Rand, turn int, set func(int, state)) {
		key, node := fmt.Sprint("key", r.IntN(12)), r.IntN(3)
		if theirs := stores[(node+1)%3][key]; theirs != nil && r.IntN(3) > 0 {
			stores[node][key] = theirs
		} else {
			stores[node][key] = state{"version": turn, "value": fmt.Sprint("v", r.Int())}
		}
		set(node, state{"kv": stores[node]})
	}), `always forall a, b in node: versioned(a.kv, b.kv, "version")`)
}

func TestOnlySomeMembersEnterAMode(t *testing.T) {
	peers := []state{{"id": "n0", "votes": true}, {"id": "n1", "votes": false}, {"id": "n2", "votes": true}}
	wantRow(t, inTurn(80, func(r *rand.Rand, turn int, set func(int, state)) {
		for node := 0; node < 3 && turn == 0; node++ {
			set(node, state{"id": fmt.Sprint("n", node), "peers": peers, "leads": false})
		}
		node := 2 * r.IntN(2)
		set(node, state{"leads": true})
		set(node, state{"leads": false})
	}), `always forall a in node: a.leads => by(a.peers, "id")[a.id].votes`)
}

func TestLimit(t *testing.T) {
	wantRow(t, oneNode(500, func(r *rand.Rand, _ int) state { return state{"queued": r.IntN(80), "maxQueued": 100} }),
		"always forall a in node: a.queued <= a.maxQueued")
}

func TestModesByKey(t *testing.T) {
	lines := [3]state{{}, {}, {}}
	wantRow(t, inTurn(600, func(r *rand.Rand, turn int, set func(int, state)) {
		for node := 0; node < 3 && turn == 0; node++ {
			lines[node] = state{"k1": "I", "k2": "I", "k3": "I"}
			set(node, state{"lines": lines[node]})
		}
		key, node, wanted := fmt.Sprint("k", 1+r.IntN(3)), r.IntN(3), []string{"M", "S"}[r.IntN(2)]
		for other := range lines {
			if other != node && (wanted == "M" || lines[other][key] == "M") {
				lines[other][key] = "I"
				set(other, state{"lines": lines[other]})
			}
		}
		lines[node][key] = wanted
		set(node, state{"lines": lines[node]})
	}), `always forall a, b in node: all(keys(a.lines), a.lines[#] != "M" || b.lines[#] == "I")`)
}

func TestNotesOnSlips(t *testing.T) {
	runs := oneNode(3, func(*rand.Rand, int) state { return state{"mode": "leader"} })
	results := infer.Check(runs, []string{`always forall a in node: a.mode != "Leader"`, `always forall a, b in node: a.mode != b.mode`}, infer.Options{})
	for i, want := range []string{`mode was never "Leader"`, "no run has 2 members of node"} {
		if !slices.Contains(results[i].Notes, want) {
			t.Errorf("%s: got the notes %q, want %q", results[i].Text, results[i].Notes, want)
		}
	}
}

func TestDecisionsAgree(t *testing.T) {
	decided := [3]map[string]bool{{}, {}, {}}
	wantRow(t, inTurn(100, func(r *rand.Rand, turn int, set func(int, state)) {
		commit := r.IntN(4) > 0
		for _, node := range r.Perm(3) {
			decided[node][fmt.Sprint("tx", turn)] = commit
			set(node, state{"decided": decided[node]})
		}
	}), "always forall a, b in node: agree(a.decided, b.decided)")
}

func TestOutcomesOfOneTransactionAreKeptApart(t *testing.T) {
	runs := inTurn(150, func(r *rand.Rand, turn int, set func(int, state)) {
		involved := r.Perm(3)[:2+r.IntN(2)]
		for _, phase := range []string{"prepared", []string{"committed", "aborted"}[r.IntN(2)]} {
			for _, node := range involved {
				set(node, state{"tx": 1 + turn, "phase": phase})
			}
		}
	})
	texts, _ := mine(t, runs, infer.Options{})
	apart := regexp.MustCompile(`^always .*: a.tx == b.tx && a.phase == "(committed|aborted)" => b.phase != "(committed|aborted)"$`)
	if !slices.ContainsFunc(texts, apart.MatchString) {
		t.Errorf("no such row among\n%s", strings.Join(texts, "\n"))
	}
}

// chain passes updates from the head to the tail. Each node keeps the last few.
func chain() []*trace.Run {
	var applied [3]int
	return inTurn(900, func(r *rand.Rand, turn int, set func(int, state)) {
		node := r.IntN(3)
		if turn < 3 {
			node = turn
		} else if node == 0 && applied[0] < applied[2]+4 || node > 0 && applied[node] < applied[node-1] {
			applied[node]++
		}
		recent := []state{}
		for seq := max(applied[node]-5, 1); seq <= applied[node]; seq++ {
			recent = append(recent, state{"key": fmt.Sprint("k", seq%7), "seq": seq})
		}
		set(node, state{"role": []string{"head", "middle", "tail"}[node], "applied": applied[node], "recent": recent})
	})
}

func TestARoleThatOneMemberHasIsAMode(t *testing.T) {
	wantRow(t, chain(), `always forall a, b in node: a.role == "head" => a.applied >= b.applied`)
}

func TestALogGoesByPositionThoughItsKeysDiffer(t *testing.T) {
	wantRow(t, chain(), `always forall a, b in node: agree(by(a.recent, "seq"), by(b.recent, "seq"))`)
}
