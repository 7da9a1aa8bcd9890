package instrument_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/cutmine/cutmine/internal/read/jsonl"
	"github.com/cutmine/cutmine/internal/read/model"
)

// The two programs are built apart, and share only the type of a message.
func TestUsagesReachTheRun(t *testing.T) {
	t.Parallel()
	logs := t.TempDir()
	message, err := buildFixture(t, "usage/leader", nil, "main.leader").command(logs, "l").Output()
	if err != nil {
		t.Fatal(err)
	}
	runNode(t, buildFixture(t, "usage/follower", nil, "main.follower").command(logs, "f", string(message)))
	run := onlyRun(t, logs)
	usage := func(run *model.Run, role, name string) *model.Usage {
		return model.UsageOf(variableOf(t, roleOf(t, run, role), name))
	}
	term, last, seen, log := usage(run, "leader", "term"), usage(run, "leader", "last"), usage(run, "follower", "seen"), usage(run, "follower", "log")
	entryTerm := log.Part(model.Elements).Part("term")

	if term.Unit == "" || term.Unit != seen.Unit || term.Unit != entryTerm.Unit {
		t.Errorf("the terms have the units %q, %q and %q", term.Unit, seen.Unit, entryTerm.Unit)
	}
	if index := log.Part(model.Keys); last.Unit != index.Unit || last.Unit == term.Unit {
		t.Errorf("the indexes have the units %q and %q, and the terms %q", last.Unit, index.Unit, term.Unit)
	}
	if got := fmt.Sprint(term.Sent, term.Received, seen.Sent, seen.Received, seen.Branches, seen.Tested); got != "true false false true 2 [0]" {
		t.Errorf("the evidence is %s", got)
	}
	if !reflect.DeepEqual(entryTerm.Sources, []string{seen.Place}) {
		t.Errorf("an entry's term is assigned from %q, want %q", entryTerm.Sources, seen.Place)
	}

	var text bytes.Buffer
	out, folder := bufio.NewWriter(&text), t.TempDir()
	jsonl.Write(out, run)
	if err := errors.Join(out.Flush(), os.WriteFile(filepath.Join(folder, "run.jsonl"), text.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	exported := onlyRun(t, folder)
	for _, role := range run.Roles {
		for _, v := range role.Vars {
			if got, want := usage(exported, role.Name, v.Name), model.UsageOf(v); !reflect.DeepEqual(got, want) {
				t.Errorf("after an export, %s has the usage %+v, want %+v", v.Name, got, want)
			}
		}
	}
}
