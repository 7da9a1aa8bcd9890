package infer_test

// These tests mine runs that pass for a Go program's: its code is known, and it acts on a message only later.

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// describeCode says that the code branches on every variable of a run's one role, and sets each from all the others.
func describeCode(run *trace.Run) {
	var places []string
	for _, v := range run.Roles[0].Vars {
		places = append(places, v.Name)
	}
	for i, v := range run.Roles[0].Vars {
		others := slices.Concat(places[:i], places[i+1:])
		model.SetUsage(v, &model.Usage{Unit: "index", Place: v.Name, Branches: 8, Compared: others, Sources: others})
	}
}

// mineProgram mines three runs of three nodes.
func mineProgram(t *testing.T, next func(r *rand.Rand, step int) string) (shown, sure []string) {
	t.Helper()
	var runs []*trace.Run
	for seed := range uint64(3) {
		r := rand.New(rand.NewPCG(seed, 5))
		var text strings.Builder
		for node := range 3 {
			for step := range 400 {
				fmt.Fprintf(&text, `{"node":"n%d","deferred":true,"state":{%s}}`+"\n", node, next(r, step))
			}
		}
		run := readRuns(text.String())[0]
		describeCode(run)
		runs = append(runs, run)
	}
	shown, report := mine(t, runs, infer.Options{})
	return shown, saved(report)
}

func TestAnOrderThatIsSeldomTightIsNotSaved(t *testing.T) {
	const order = "always forall a in node: a.done <= a.next"
	for _, c := range []struct {
		name       string
		tightEvery int
		saved      bool
	}{
		{"done catches up again and again", 2, true},
		{"done stays behind, but for a few slips", 100, false},
	} {
		shown, sure := mineProgram(t, func(r *rand.Rand, step int) string {
			gap := 1 + r.IntN(2)
			if step%c.tightEvery == c.tightEvery-1 {
				gap = 0
			}
			return fmt.Sprintf(`"done":%d,"next":%d`, 3*step+3-gap, 3*step+3)
		})
		if slices.Contains(sure, order) != c.saved || slices.Contains(shown, order) != c.saved {
			t.Errorf("%s: shown %q, and saved %q", c.name, shown, sure)
		}
	}
}

func TestAnEquationThatZerosBreakIsNotSaved(t *testing.T) {
	for _, offset := range []int{0, 1} {
		first := 0
		_, sure := mineProgram(t, func(r *rand.Rand, step int) string {
			if step == 0 {
				first = 0
			}
			first += r.IntN(3)
			count := 1 + r.IntN(9)
			return fmt.Sprintf(`"first":%d,"count":%d,"last":%d`, first, count, first+count-offset)
		})
		isEquation := func(row string) bool { return strings.Contains(row, "==") && strings.Contains(row, "a.count") }
		if slices.ContainsFunc(sure, isEquation) != (offset == 0) {
			t.Errorf("last is first + count - %d, and saved are %q", offset, sure)
		}
	}
}

// Each node does the same work, and is then stopped.
func TestAModeThatAllEndInIsNoPremise(t *testing.T) {
	var runs []*trace.Run
	for seed := range uint64(30) {
		s := &script{Rand: rand.New(rand.NewPCG(seed, 6))}
		var nodes []*actor
		for _, name := range []string{"n1", "n2", "n3"} {
			nodes = append(nodes, &actor{node: name, name: name, role: "node", state: state{"closed": false, "done": 0}})
		}
		for done := range 20 + s.IntN(20) {
			for _, i := range s.Perm(len(nodes)) {
				nodes[i].state["done"] = done
				s.step(nodes[i], nil)
			}
		}
		for _, n := range nodes {
			n.state["closed"] = true
			s.step(n, nil)
		}
		runs = append(runs, readRuns(s.text.String())...)
	}
	isAtTheEnd := func(row string) bool { return regexp.MustCompile(`a, b in node: [ab]\.closed =>`).MatchString(row) }
	if shown, _ := mine(t, runs, infer.Options{}); !slices.ContainsFunc(shown, isAtTheEnd) {
		t.Fatalf("without the code, the row should be there to drop: %q", shown)
	}
	for _, run := range runs {
		describeCode(run)
	}
	if shown, _ := mine(t, runs, infer.Options{}); slices.ContainsFunc(shown, isAtTheEnd) {
		t.Errorf("mined %q", shown)
	}
}

// The first run that anyone records has one election, and then nothing but work.
func TestOneCalmRunShowsOneLeaderATerm(t *testing.T) {
	s := &script{Rand: rand.New(rand.NewPCG(7, 7))}
	var nodes []*actor
	for _, id := range []string{"n1", "n2", "n3"} {
		nodes = append(nodes, &actor{node: id, name: id, role: "node", state: state{"id": id, "term": 1, "mode": "follower", "leader": "", "done": 0}})
		s.step(nodes[len(nodes)-1], nil)
	}
	leader := nodes[1]
	leader.state["term"], leader.state["mode"], leader.state["leader"] = 2, "leader", leader.name
	for done := range 200 {
		leader.state["done"] = done
		s.step(leader, nil)
		for _, n := range []*actor{nodes[0], nodes[2]} {
			n.state["term"], n.state["leader"], n.state["done"] = 2, leader.name, done
			s.step(n, leader)
		}
	}
	runs := readRuns(s.text.String())
	for _, v := range runs[0].Roles[0].Vars {
		u := &model.Usage{Unit: v.Name, Place: v.Name, Branches: 8, Sent: v.Name != "mode", Received: v.Name != "mode" && v.Name != "id"}
		switch v.Name {
		case "term":
			u.Compared = []string{"term"}
		case "leader":
			u.Unit = "id"
		}
		model.SetUsage(v, u)
	}
	_, report := mine(t, runs, infer.Options{})
	wantImplied(t, runs, saved(report), []string{
		`always forall a, b in node: a.term == b.term && a.mode == "leader" => b.mode != "leader"`,
		`always forall a, b in node: a.term == b.term && a.leader != "" && b.leader != "" => a.leader == b.leader`,
	})
	if unhedged := `always forall a, b in node: a.leader != "" && b.leader != "" => a.leader == b.leader`; slices.Contains(saved(report), unhedged) {
		t.Errorf("the next election would break %s", unhedged)
	}
}
