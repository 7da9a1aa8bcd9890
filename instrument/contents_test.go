package instrument_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

func TestContentsAreWholeOrMarked(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "contents", nil, "main.node", "main.cell", "main.tick", "main.partial.peers[k].server.hello")
	run, out := f.record(t)
	globals := roleOf(t, run, "main")
	ticks := globals.Members[0].Column(variableOf(t, globals, "tick"))
	for line := range strings.Lines(out) {
		words := strings.SplitN(strings.TrimSpace(line), " ", 4)
		tick, _ := strconv.Atoi(words[1])
		roleName, name, _ := strings.Cut(words[2], ".")
		role := roleOf(t, run, roleName)
		got := role.Members[0].Column(variableOf(t, role, name)).At(ticks.States[tick])
		if want := words[3]; got.String() != want && fmt.Sprint("length ", got.Len()) != want {
			t.Errorf("main.go:%s: %s is\n%s, want\n%s", words[0], words[2], got, want)
		}
	}
	if len(f.warnings) > 0 {
		t.Errorf("needless warnings: %q", f.warnings)
	}
	if len(run.Gaps) == 0 || !strings.Contains(run.Gaps[0].Cause, "held a *main.remote, whose fields are not watched") {
		t.Errorf("got the gaps %q, want that of the store which has a lock", run.Gaps)
	}

	node := roleOf(t, run, "node")
	balances := node.Members[0].Column(variableOf(t, node, "balances"))
	if site := balances.Site(balances.States[1]); !strings.HasPrefix(site, "instrument/testdata/contents/main.go:") || !strings.HasSuffix(site, " in libraries") {
		t.Errorf("the decoder's write is at %q, not where the program called it", site)
	}
}

func TestModesGoByTheirConstants(t *testing.T) {
	t.Parallel()
	overlay, err := instrument.Prepare(t.Context(), instrument.Config{Dir: "testdata/modes", Patterns: []string{"."}, Watch: []string{"main.node"}})
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{
		"viaSetter": "follower candidate leader", "viaResult": "follower candidate leader", "compared": "follower candidate leader",
		"converted": "up down", "inValue": "up down", "byFunction": "idle busy", "text": "red green blue", "byPeer": "follower candidate leader",
	}
	for _, v := range lang.DeclaredSchema(overlay.Roles).Roles[0].Vars {
		constants := v.Constants
		for _, part := range v.Parts {
			constants = append(constants, part.Constants...)
		}
		var names []string
		for _, c := range constants {
			names = append(names, c.Name)
		}
		if got := strings.Join(names, " "); got != want[v.Name] {
			t.Errorf("%s has the constants %q, want %q", v.Name, got, want[v.Name])
		}
	}
}
