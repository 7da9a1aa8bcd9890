package clocked_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// sample returns the path of another tool's file, which the project does not ship.
func sample(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("other tools' files are not beside the checkout: %v", err)
	}
	return path
}

func TestDinvSamples(t *testing.T) {
	for name, want := range map[string]string{
		"random3": "3 nodes, 313 events, 8733 cuts, 23 drained",
		"random5": "5 nodes, 513 events, 918081 cuts, 20 drained",
		"star7":   "7 nodes, 7015 events, 425153 cuts, 3505 drained",
	} {
		folder := t.TempDir()
		if out, err := exec.Command("tar", "-xzf", sample(t, "dinv/"+name+".tar.gz"), "-C", folder).CombinedOutput(); err != nil {
			t.Fatalf("tar: %v\n%s", err, out)
		}
		runs, err := trace.Read(folder)
		if err != nil || len(runs) != 1 {
			t.Fatalf("%s: %d runs, %v", name, len(runs), err)
		}
		for _, run := range []*trace.Run{runs[0], readtest.Reread(t, readtest.Export(t, "jsonl", runs[0]))} {
			got := fmt.Sprintf("%d nodes, %d events, %d cuts, %d drained", len(run.Nodes), len(run.Order),
				readtest.CountCuts(lattice.Consistent(run)), readtest.CountCuts(lattice.StronglyConsistent(run)))
			if got != want {
				t.Errorf("%s has %s, want %s", name, got, want)
			}
		}
	}
}

func TestShiVizSamples(t *testing.T) {
	for name, test := range map[string]struct {
		trace.Reader
		want string // nodes/events/variables of each run
	}{
		"chord.log": {trace.Reader{Pattern: `(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`}, "8/1235/0"},
		"simple-reliable-broadcast.log": {trace.Reader{
			Pattern: `\[\w+\] \[(?<date>([^ ]+ [^ ]+))\] [^ ]+ \[akka://Broadcast/user/(?<host>\w+)\] (?<clock>.*\}) (?<event>.*)`}, "3/39/1"},
		"voldemort-simple-threadnames.log": {trace.Reader{
			Pattern: `\[(?<date>\d{4}-\d{2}-\d{2} (\d{2}:){2}\d{2},\d{3}) (?<path>\S*)\] (?<priority>(INFO|WARN)) (?<event>.*)\n(?<host>\S*) (?<clock>{.*})`}, "19/863/27"},
		"ewd998.log.gz": {trace.Reader{
			Pattern: `^State [0-9]+: <(?<event>\w*) .*>\n\/\\ Host = (?<host>.*)\n\/\\ Clock = "(?<clock>.*)"\n` +
				`\/\\ active = (?<active>.*)\n\/\\ color = (?<color>.*)\n\/\\ counter = (?<counter>.*)`,
			Delimiter: `^=== (?<trace>.*) ===$`}, "7/77/3 5/248/3 7/665/3"},
	} {
		runs, err := test.Read(sample(t, "shiviz/"+name))
		var sizes []string
		for _, run := range runs {
			sizes = append(sizes, fmt.Sprintf("%d/%d/%d", len(run.Nodes), len(run.Order), len(run.Roles[0].Vars)))
		}
		if got := strings.Join(sizes, " "); got != test.want {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, test.want)
		}
	}
}
