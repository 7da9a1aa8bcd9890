package watch

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

const usageFixture = `package main

import "sync/atomic"

type position struct{ Index int }

type header struct{ term int }

type peer struct {
	header
	next, hidden int
}

type node struct {
	term  int
	pos   atomic.Value
	peers map[string]*peer
	some  []peer
}

func (n *node) twice() int { return n.term + n.term }

func main() {
	n := &node{}
	n.pos.Store(position{n.peers["a"].next})
	n.peers["a"].term = n.term
}
`

func planUsageFixture(t *testing.T, watch ...string) *Plan {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module m\n\ngo 1.26\n", "main.go": usageFixture} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	prog, err := load.List(t.Context(), load.Build{Dir: dir, Patterns: []string{"."}})
	if err != nil {
		t.Fatal(err)
	}
	prog.TypeCheck()
	p, err := NewPlan(t.Context(), prog, Request{Watch: watch})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPartsHaveUsages(t *testing.T) {
	p := planUsageFixture(t, "main.node.term", "main.node.pos", "main.node.peers", "main.node.some[k].next", "main.node.twice()")
	p.FindUsages(t.Context())
	code := p.roles[0].usage
	unit := func(path string) string {
		names := strings.Fields(path)
		place := code.Places[names[0]]
		for _, name := range names[1:] {
			place = code.Usages[place].Parts[name]
		}
		return code.Usages[place].Unit
	}
	for path, want := range map[string]string{
		"term":                   "m.header.term",
		"peers [] term":          "m.header.term",
		"peers [] header term":   "m.header.term",
		"pos Index":              "m.peer.next",
		"some [] next":           "m.peer.next",
		"some [] hidden":         "",
		"twice()":                "m.node.twice()",
		"peers":                  "map[m.node.peers.keys()]m.peer",
		"some " + logformat.Keys: "m.node.some.len()",
	} {
		if got := unit(path); got != want {
			t.Errorf("%s has the unit %q, want %q", path, got, want)
		}
	}
}

func TestRecordingGoesOnWithoutUsages(t *testing.T) {
	p := planUsageFixture(t, "main.node")
	clear(p.Packages[len(p.Packages)-1].TypesInfo.Types) // at which SSA's builder panics
	p.FindUsages(t.Context())
	if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "reading it failed") {
		t.Errorf("got the warnings %q", p.Warnings)
	}
	if spec := p.Spec(p.roles[0].roots[0]); !strings.Contains(spec, `"Name":"term"`) || strings.Contains(spec, "Usages") {
		t.Errorf("the spec is %s", spec)
	}
}
