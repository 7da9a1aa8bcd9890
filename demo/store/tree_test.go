package main

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

// A site is a replica without its network.
type site struct {
	snapshot
	name string
}

// run makes commands, such as "mkdir /u; put /u/f", and returns their effectors.
func (s site) run(t *testing.T, how semantics, script string) (made []effector) {
	t.Helper()
	for line := range strings.SplitSeq(script, ";") {
		if words := append(strings.Fields(line), ""); len(words) > 2 {
			l := s.tree.list()
			e, err := how.generate(s.tree, l, s.name, s.seen, l.spellOut(command{words[0], words[1], words[2], s.name}))
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			s.deliver(e)
			made = append(made, e)
		}
	}
	return made
}

func (s site) deliver(effectors ...effector) {
	for _, e := range effectors {
		s.tree.apply(e)
		s.seen[e.Dot.Origin] = e.Dot.N
	}
}

func TestMergeRules(t *testing.T) {
	for _, test := range []struct {
		name                string
		how                 semantics
		before, here, there string
		want                string
	}{
		{"directories merge", mostlyAsync, "", "mkdir /d; put /d/f", "mkdir /d; put /d/g", "/ /d /d/f /d/g"},
		{"files are renamed", mostlyAsync, "", "put /f", "put /f", "/ /f~r1.1 /f~r2.1"},
		{"a write beats a removal", mostlyAsync, "mkdir /d; put /d/f", "rm /d/f; rm /d", "put /d/f", "/ /d /d/f"},
		{"a new file brings back its path", mostlyAsync, "mkdir /d; mkdir /d/e", "rm /d/e; rm /d", "put /d/e/f", "/ /d /d/e /d/e/f"},
		{"a write follows a move", mostlyAsync, "mkdir /d; put /d/f", "mv /d /e", "put /d/g", "/ /e /e/f /e/g"},
		{"crossing moves vanish", concurrent, "mkdir /u; mkdir /v", "mv /u /v", "mv /v /u", "/"},
		{"crossing moves duplicate", fullyAsync, "mkdir /u; mkdir /v", "mv /u /v", "mv /v /u", "/ /u /u/v /v /v/u"},
	} {
		a, b := site{fileSystem{}.initial(), "r1"}, site{fileSystem{}.initial(), "r2"}
		b.deliver(a.run(t, test.how, test.before)...)
		here, there := a.run(t, test.how, test.here), b.run(t, test.how, test.there)
		a.deliver(there...)
		b.deliver(here...)
		for _, s := range []site{a, b} {
			if got := strings.Join(slices.Sorted(maps.Keys(s.tree.list())), " "); got != test.want {
				t.Errorf("%s: %s has %s, want %s", test.name, s.name, got, test.want)
			}
		}
	}
}

func TestCausalDelivery(t *testing.T) {
	origin := site{fileSystem{}.initial(), "r1"}
	made := origin.run(t, mostlyAsync, "mkdir /d; put /d/f; mv /d /e")
	disk, _, err := openDisk(t.TempDir(), "r2")
	if err != nil {
		t.Fatal(err)
	}
	defer disk.close()
	r := &replica{disk: disk, tree: tree{}, seen: vector{}}
	r.deliver([]effector{made[2], made[1], made[2]})
	if len(r.journal) != 0 {
		t.Fatalf("applied %v before what it follows", r.journal)
	}
	r.deliver(made[:1])
	if want := origin.tree.list().versions(); len(r.journal) != 3 || !maps.Equal(r.files, want) {
		t.Errorf("applied %d effectors and has %v, want 3 and %v", len(r.journal), r.files, want)
	}
}
