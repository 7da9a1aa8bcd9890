package project

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

func read(t *testing.T, text string) (File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), Name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

// apply returns a trace with the hints of a project's file.
func apply(t *testing.T, text, jsonl string) (*trace.Run, error) {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(jsonl))
	if err != nil {
		t.Fatal(err)
	}
	f, err := read(t, text)
	if err == nil {
		_, err = f.Hints.Apply([]*trace.Run{run})
	}
	return run, err
}

const oneRaft = `{"node":"a","role":"raft","state":{"id":1,"cfg.shard":2,"zone":"x","peers":[{"Name":"b"}]}}`

func TestHintsReachTheVariablesHoweverTheyAreWritten(t *testing.T) {
	for _, text := range []string{
		"[roles.raft]\nidentity = 'id'\ngroup = ['shard', 'zone']",
		"\uFEFF[roles.\"raft\"]\r\nidentity = \".id\" # as in retired\r\ngroup = [\r\n'cfg.shard',\r\n'zone',\r\n]\r\n",
		"roles.raft.identity = 'id'\rroles.raft.group = ['shard', 'zone']",
		"[roles]\nraft = { identity = 'id', group = ['shard', 'zone'] }",
	} {
		run, err := apply(t, text, oneRaft)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		want := map[string]model.Hint{"id": model.Identity, "cfg.shard": model.Group, "zone": model.Group}
		for _, v := range run.Roles[0].Vars {
			if got := model.HintOf(v); got != want[v.Name] {
				t.Errorf("%q: %s has the hint %d", text, v.Name, got)
			}
		}
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	f, err := read(t, "watch = ['./store.Replica', 'a.io/raft']\nprocfile = 'ci/Procfile'\ninvariants = '/etc/inv.txt'")
	dir := filepath.Dir(f.Path)
	got := slices.Concat(f.Watch, []string{f.Procfile.Text, f.Invariants.Text})
	if want := []string{dir + "/store.Replica", "a.io/raft", dir + "/ci/Procfile", "/etc/inv.txt"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"\nwacth = []":                                  `:2: unknown key "wacth"; the nearest: "watch"`,
		"[role.raft]":                                   `:1: unknown key "role"; the nearest: "roles"`,
		"watch = 'raft'":                                ":1: watch takes a list of strings",
		"watch = ['raft', 3]":                           ":1: watch takes a list of strings",
		"procfile = ['a']":                              ":1: procfile takes a string",
		"procfile.name = 'a'":                           ":1: procfile takes a string",
		"invariants = ''":                               ":1: invariants is empty",
		"procfile = Procfile":                           ":1: invalid TOML",
		"procfile =\u00a0'a'":                           `:1: invalid TOML: unexpected '\u00a0' in column 11`,
		"watch = []\nwatch = []":                        ":2: invalid TOML",
		"identity = 'id'":                               ":1: identity belongs under a role",
		"roles = 3":                                     ":1: roles takes a table",
		"[[roles.raft]]":                                ":1: roles.raft takes a table",
		"[roles.a.raft]":                                `:1: unknown table "raft"; a role with a dot in its name goes in quotes: [roles."a.raft"]`,
		"[roles.Raft]":                                  `:1: no role "Raft" was recorded; the nearest: "raft"`,
		"[roles.raft]\nwatch = []":                      ":2: watch belongs at the top",
		"[roles.raft]\nidentiy = 'id'":                  `:2: unknown key "identiy"; the nearest: "identity"`,
		"[roles.raft]\nidentity = true":                 ":2: identity takes a string",
		"[roles.raft]\nidentity = 'idd'":                `:2: no variable "idd" was recorded for raft; the nearest: "id"`,
		"[roles.raft]\ngroup = 1":                       ":2: group takes a string, or a list",
		"[roles.raft]\ngroup = ['zone',\n'shrad']":      `:3: no variable "shrad" was recorded for raft; the nearest: "shard"`,
		"[roles.raft]\ngroup = 'id'\nidentity = 'id'":   ":3: id cannot both",
		"[roles.raft]\nretired = '.zome == 1'":          `:2: retired: no variable "zome" was recorded for raft; the nearest: "zone"`,
		"[roles.raft]\nretired = '.id =='":              `:2: retired: cannot read ".id =="`,
		"[roles.raft]\nretired = '.id'":                 ":2: retired: all(raft, .id) needs a boolean",
		"[roles.raft]\nretired = 'id == 1'":             ":2: retired: id is a variable, and needs a dot",
		"[roles.raft]\nretired = 'true) || (true'":      ":2: retired: it closes a bracket",
		"[roles.raft]\nretired = 'len(raft) > .id'":     ":2: retired: it must speak of one member",
		"[roles.raft]\nretired = '.peers[0].Nime == 1'": ":2: retired cannot be decided",
	} {
		_, err := apply(t, text, oneRaft)
		if err == nil || !strings.Contains(err.Error(), Name+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestARetirementLastsForOneLife(t *testing.T) {
	// The condition would be true of an s that has no value.
	run, err := apply(t, "[roles.node]\nretired = '.s != \"open\"'", `
{"node":"a","state":{"n":1}}
{"node":"a","state":{"n":2,"s":"open"}}
{"node":"a","state":{"n":3,"s":"closed"}}
{"node":"a","state":{"n":4,"s":"open"}}
{"node":"a","unset":"n"}
{"node":"a","state":{"n":6},"unset":"s"}
{"node":"a","unset":"n"}
{"node":"a","state":{"n":8,"s":"open"},"at":"start.go:1"}
{"node":"a","state":{"n":9,"s":"closed"}}
{"node":"a","state":{"n":10}}`)
	if err != nil {
		t.Fatal(err)
	}
	role := run.Roles[0]
	n := role.Members[0].Column(role.Vars[0])
	if got, want := fmt.Sprint(n.States, n.Values, n.Site(8)), "[1 2 3 8 9] [1 2 unset 8 unset]start.go:1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWindowsRetireAsTheWholeRunDoes(t *testing.T) {
	const bank = "../../../trace/testdata/format1"
	f, err := read(t, "[roles.bank]\nretired = '.balance > 1000'") // which is true only now and then
	if err != nil {
		t.Fatal(err)
	}
	runs, err := trace.Read(bank)
	if err == nil {
		_, err = f.Hints.Apply(runs)
	}
	if err != nil {
		t.Fatal(err)
	}
	whole := map[string]*trace.Column{}
	for _, m := range runs[0].Roles[0].Members {
		whole[m.Name] = m.Column(m.Role.Vars[0])
	}

	const stride, kept, prologue = int64(20 * time.Millisecond), int64(100 * time.Millisecond), 3
	follower, retirer, first, retired := binlog.Follow(bank), &Retirer{Hints: f.Hints}, runs[0].Order[0], 0
	for now := runs[0].Nodes[first.Node].Times[first.State]; now < runs[0].End(); now += stride {
		windows, err := follower.Window(now)
		if err != nil {
			t.Fatal(err)
		}
		retirer.Retire(windows)
		for _, w := range windows {
			for _, n := range slices.DeleteFunc(slices.Clone(w.Nodes), func(n *trace.Node) bool { return n.Members == nil }) {
				m := n.Members[0]
				for s := int32(prologue); int(s) <= n.Len(); s++ {
					got, want := m.Column(m.Role.Vars[0]).At(s), whole[m.Name].At(s+n.Before)
					if !value.Same(got, want) {
						t.Fatalf("in state %d, %s has %v, want %v", s+n.Before, m.Name, got, want)
					}
					if n.Before > 0 && !value.IsSet(got) {
						retired++
					}
				}
			}
		}
		if err := follower.Forget(now - kept); err != nil {
			t.Fatal(err)
		}
	}
	if retired == 0 {
		t.Error("no member was retired after a part of the run was forgotten")
	}
}
