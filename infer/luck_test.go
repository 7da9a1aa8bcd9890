package infer_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// relay passes a baton round four nodes. At one in so many turns, the giver lets
// go only once the taker has answered.
func relay(overlapEvery int, deferred bool) string {
	r := rand.New(rand.NewPCG(3, 3))
	var text strings.Builder
	event := func(node int, rest string, args ...any) {
		low := r.IntN(50)
		fmt.Fprintf(&text, `{"node":"n%d","deferred":%t,"state":{"low":%d,"high":%d,`, node%4, deferred, low, low+r.IntN(9))
		fmt.Fprintf(&text, rest+"}\n", args...)
	}
	for node := range 4 {
		event(node, `"holding":%t}`, node == 0)
	}
	for turn := range 600 {
		overlap := turn%overlapEvery == overlapEvery/2
		event(turn, `"holding":%t},"send":"baton%d"`, overlap, turn)
		event(turn+1, `"holding":true},"recv":"baton%d","send":"answer%[1]d"`, turn)
		event(turn, `"holding":false},"recv":"answer%d"`, turn)
	}
	return text.String()
}

func TestAScopeThatMayBeLuckIsDoubtful(t *testing.T) {
	const narrow = "drained count(node, .holding) <= 1"
	for _, c := range []struct {
		name         string
		overlapEvery int
		doubtful     bool
	}{
		{"holders overlap at every turn", 1, false},
		{"they overlap now and then", 20, false},
		{"they overlapped twice", 300, true},
	} {
		mined, report := mine(t, readRuns(relay(c.overlapEvery, false)), infer.Options{})
		if i := slices.Index(mined, narrow); i < 0 || report.Invariants[i].Doubtful != c.doubtful {
			t.Errorf("%s: want the drained row, with Doubtful %t, in %+v", c.name, c.doubtful, report.Invariants)
		}
	}
}

// A Go process reads a message before it acts on it, so that none is in flight proves nothing.
func TestNothingIsSaidOfAProgramsDrainedCuts(t *testing.T) {
	mined, _ := mine(t, readRuns(relay(1, true)), infer.Options{All: true})
	if len(mined) == 0 || slices.ContainsFunc(mined, func(row string) bool { return strings.HasPrefix(row, "drained") }) {
		t.Errorf("mined\n%s", strings.Join(mined, "\n"))
	}
}

// Each life of a node happens to end at the same count.
func TestARestartMakesNoBound(t *testing.T) {
	var text strings.Builder
	for range 60 {
		for node := range 3 {
			for beat := range 10 {
				seen := fmt.Sprintf(`{"n%d":{"beat":%d},"n%d":{"beat":%[2]d}}`, node, beat, (node+1)%3)
				fmt.Fprintf(&text, `{"node":"n%d","state":{"name":"n%[1]d","seen":%s}}`+"\n", node, seen)
			}
			fmt.Fprintf(&text, `{"node":"n%d","unset":["name","seen"]}`+"\n", node)
		}
	}
	mined, _ := mine(t, readRuns(text.String()), infer.Options{})
	if len(mined) == 0 || slices.ContainsFunc(mined, func(row string) bool { return strings.Contains(row, ".beat <= 9") }) {
		t.Errorf("mined\n%s", strings.Join(mined, "\n"))
	}
}

// Each node learns the size of its quorum as it starts, when its term is still near it.
func TestACounterThatLeavesASettingBehindMakesNoRow(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var runs []*trace.Run
	for range 30 {
		var text strings.Builder
		for node := range 3 {
			term := 1
			for event := range 300 {
				if event%20 == 3 {
					term++
				}
				fmt.Fprintf(&text, `{"node":"n%d","state":{"quorum":%d,"term":%d,"load":%d}}`+"\n", node, min(event/2, 2), term, r.IntN(1000))
			}
		}
		runs = append(runs, readRuns(text.String())...)
	}
	mined, _ := mine(t, runs, infer.Options{})
	if len(mined) == 0 || slices.Contains(mined, "always forall a in node: a.quorum <= a.term") {
		t.Errorf("mined\n%s", strings.Join(mined, "\n"))
	}
}
