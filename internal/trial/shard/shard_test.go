package shard

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cutmine/cutmine/internal/read/model"
)

func TestParse(t *testing.T) {
	for _, test := range []struct{ text, variable, want string }{
		{"2/8", "5", "2 8 <nil>"},
		{"8", "0", "1 8 <nil>"},
		{"8", "7", "8 8 <nil>"},
		{"8", "8", "0 0 write I/8, or set JOB_COMPLETION_INDEX to a number from 0 to 7"},
		{"8", "", "0 0 write I/8, or set JOB_COMPLETION_INDEX to a number from 0 to 7"},
		{"0/8", "", "0 0 the shards count from 1 to 8"},
		{"9/8", "", "0 0 the shards count from 1 to 8"},
		{"1/0", "", "0 0 it takes I/M, such as 2/8 for the second of eight shards"},
	} {
		t.Setenv(IndexVariable, test.variable)
		if got := fmt.Sprint(Parse(test.text)); got != test.want {
			t.Errorf("%s with %q: got %s, want %s", test.text, test.variable, got, test.want)
		}
	}
}

func begin(t *testing.T, s Shard, run int) *Attempt {
	t.Helper()
	a, err := s.Begin(run)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func finish(t *testing.T, s Shard, run int, outcome Outcome) string {
	t.Helper()
	folder, err := begin(t, s, run).Commit(outcome)
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestAKilledShardGoesOn(t *testing.T) {
	s := Shard{Campaign{Runs: 7, Shards: 3, Seed: 1}, 1, t.TempDir()}
	finish(t, s, 1, Outcome{Status: 3})
	killed := begin(t, s, 4)
	done, pending, err := s.Progress()
	if err != nil || len(done) != 1 || done[0].Status != 3 || !slices.Equal(pending, []int{4, 7}) {
		t.Fatalf("done: %v, pending: %v, error: %v", done, pending, err)
	}

	finish(t, s, 4, Outcome{})
	if entries, _ := os.ReadDir(s.Folder); len(entries) != 2 {
		t.Errorf("the folder has %v, want two runs", entries)
	}
	if err := os.Mkdir(killed.Folder, 0o700); err != nil { // as a node that lived on would
		t.Fatal(err)
	}
	if _, err := killed.Commit(Outcome{}); err == nil {
		t.Error("an attempt that another had removed was kept")
	}

	s.Seed++
	if _, _, err := s.Progress(); err == nil {
		t.Error("the runs of another campaign were taken for its own")
	}
}

func TestGather(t *testing.T) {
	root, c := t.TempDir(), Campaign{Runs: 5, Shards: 3, Seed: 1}
	machine := func(name string) Shard { return Shard{Campaign: c, Folder: filepath.Join(root, name)} }
	mined := map[string]bool{
		finish(t, machine("a"), 1, Outcome{}):                              true,
		finish(t, machine("b"), 1, Outcome{}):                              false,
		finish(t, machine("b"), 4, Outcome{Improper: true}):                false,
		finish(t, machine("c"), 2, Outcome{Passed: map[string][]string{}}): false,
		"other.jsonl": true,
	}
	found, err := Gather([]string{root})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := found.Missing(), "the logs lack 2 of 5 runs; run --shard 2/3, 3/3 again"; !slices.Equal(got, []string{want}) {
		t.Errorf("got %q, want %q", got, want)
	}
	for name, want := range mined {
		if got := found.Mined()(&model.Run{Name: name}); got != want {
			t.Errorf("%s is mined: %v, want %v", name, got, want)
		}
	}
}
