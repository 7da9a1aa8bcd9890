package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// entry returns a record with the field Term, and Meta within the embedded Node.
func entry(term int64) value.Value {
	node := value.OfMap([]value.Entry{{Key: value.OfField("Meta", false), Val: value.OfString("Term")}}, value.Value{})
	return value.OfMap([]value.Entry{
		{Key: value.OfField("Term", false), Val: value.OfInt(term)}, {Key: value.OfField("Node", true), Val: node},
	}, value.Value{})
}

// recordsRun returns a run as a Go program's log would give it.
func recordsRun(t *testing.T) []*trace.Run {
	t.Helper()
	b := model.NewBuilder("run")
	n, role := b.Node("n"), b.Role("raft")
	m := b.Member(n, role, "n")
	state, ents, peers := model.EnsureVar(role, "state"), model.EnsureVar(role, "log.ents"), model.EnsureVar(role, "peers")
	state.Type, state.Constants = "raft.StateType", []trace.Constant{{Name: "Leader", Value: value.OfInt(2)}}
	peers.Type = "map[string]*raft.entry"
	model.SetUsage(ents, &model.Usage{Place: "raft.log.ents", Parts: map[string]*model.Usage{
		model.Elements: {Parts: map[string]*model.Usage{"Term": {Compared: []string{"raft.state"}, Sent: true}}},
	}})
	for _, terms := range [][]int64{{}, {1}, {1, 1, 2}, {1, 3}, {3}, {3, 3, 4}} {
		list, byName := value.EmptyList, value.EmptyMap
		for _, term := range terms {
			list = value.Append(list, entry(term))
			byName = value.Put(byName, value.OfString(fmt.Sprint("key", term)), entry(int64(len(terms))))
		}
		e := model.AddEvent(n, 0)
		for v, x := range map[*trace.Var]value.Value{state: value.OfInt(2), ents: list, peers: byName} {
			model.Set(model.EnsureColumn(m, v), e.State, x, nil)
		}
	}
	run, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return []*trace.Run{run}
}

func TestRenamingKeepsAllButNames(t *testing.T) {
	original, runs, r := recordsRun(t), recordsRun(t), newRenamer()
	r.runs(runs)
	role, before := runs[0].Roles[0], original[0].Roles[0]
	for i, v := range role.Vars {
		if v.Name == before.Vars[i].Name || r.back(v.Name) != before.Vars[i].Name || r.back(v.Type) != before.Vars[i].Type {
			t.Errorf("%s %s became %s %s", before.Vars[i].Name, before.Vars[i].Type, v.Name, v.Type)
		}
		for j, x := range role.Members[0].Column(v).Values {
			// Renaming each version afresh is the plain way.
			if want := r.value(before.Members[0].Column(before.Vars[i]).Values[j], renaming{}); !value.Same(x, want) {
				t.Errorf("version %d of %s is %v, want %v", j, before.Vars[i].Name, x, want)
			}
		}
	}
	w := r.text
	claim := fmt.Sprintf(`always forall a in %s: a.%s == %s && all(a.%s, .%s > 0 && .%s == "Term") && subset(a.%s, ["key1", "key2", "key3", "key4"])`,
		w("raft"), w("state"), w("Leader"), w("log.ents"), w("Term"), w("Meta"), w("peers"))
	for _, result := range slices.Concat(infer.Check(runs, []string{claim}, infer.Options{}), infer.Check(original, []string{r.back(claim)}, infer.Options{})) {
		if result.Verdict != infer.Holds {
			t.Errorf("%s is %s: %v", result.Text, result.Verdict, result.Err)
		}
	}
	usage := model.UsageOf(role.Vars[1])
	if term := usage.Part(model.Elements).Part(w("Term")); usage.Place != w("raft.log.ents") || !term.Sent || term.Compared[0] != w("raft.state") {
		t.Errorf("the usage is %+v, and that of its field %+v", usage, term)
	}
}

func TestMadeUpWords(t *testing.T) {
	r := newRenamer()
	if words := r.texts(strings.Fields("a b c d e f g h")); slices.IsSorted(words) {
		t.Errorf("%q are still in order", words)
	}
	if got, want := r.goType("map[uint64][]time.Time"), "map[uint64][]time.Time"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := r.text("log.lastIndex()"), r.word("log")+"."+r.word("lastIndex")+"()"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPromotedFieldsAreOneField(t *testing.T) {
	rd := newReader(recordsRun(t))
	rows := rowsOf(t, rd, `always forall a in raft: all(a.ents, .Meta != "")`)
	forms := []wanted{
		{Name: "embedded", Forms: []string{`always forall a in raft: all(a.log.ents, .Node.Meta != "")`}},
		{Name: "another field", Forms: []string{`always forall a in raft: all(a.log.ents, .Term.Meta != "")`}},
	}
	if finds := rd.findAll(forms, rows); finds[0].rank != 1 || finds[1].rank != 0 {
		t.Errorf("found at %d and %d, want 1 and 0", finds[0].rank, finds[1].rank)
	}
	if !namesAny(rows[0].parsed, []string{"Meta"}) || !namesAny(rows[0].parsed, []string{"log"}) || namesAny(rows[0].parsed, []string{"Term"}) {
		t.Errorf("%s names Meta and log, and not Term", rows[0].Text)
	}
}
