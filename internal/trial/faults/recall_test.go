package faults

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestRecallEndsEachFault(t *testing.T) {
	h, folder := &History{}, t.TempDir()
	for i, text := range []string{`partition "a#1" <-> "b"; kill "c", "d"`, `pause "b" for 1m`, `drop 5% * for 1s`, `restart "c"`, `heal "b"`} {
		h.Injections = append(h.Injections, &Injection{Rule: &Rule{Name: "line 2"}, Fault: text, Time: time.Unix(int64(10*i+10), 0)})
	}
	h.Injections[1].Problem = "its condition did not hold"
	if err := h.Save(folder); err != nil {
		t.Fatal(err)
	}
	episodes, err := Recall(folder)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, e := range episodes {
		got = append(got, fmt.Sprintf("%s %v %d..%d %s", e.Verb, e.Nodes, e.From.Unix(), max(e.To.Unix(), -1), e.Problem))
	}
	want := []string{
		"partition [a#1 b] 10..50 ", "kill [c] 10..40 ", "kill [d] 10..-1 ", "pause [b] 20..50 its condition did not hold",
		"drop [] 30..31 ", "restart [c] 40..40 ", "heal [b] 50..50 ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestRecallRefusesRules(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, HistoryFile), []byte("when a in raft: a.leads => kill a\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if episodes, err := Recall(folder); err == nil {
		t.Errorf("got %v, and no error", episodes)
	}
}
