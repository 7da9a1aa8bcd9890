package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A fault is a silent bug in etcd's raft package: the cluster goes on serving.
type fault struct {
	about          string
	against        expectation
	file, old, new string
}

var faults = []fault{
	{
		"A follower commits all that it appends", strongLeader,
		"log.go", "commitTo(min(committed, lastnewi))", "commitTo(lastnewi)",
	},
	{
		"A member keeps its old leader in a new term", leaderAgreement,
		"raft.go", "r.becomeFollower(m.GetTerm(), None)\n\t\t\t}",
		"defer func(old uint64) { if r.lead == None && old != r.id { r.lead = old } }(r.lead); r.becomeFollower(m.GetTerm(), None)\n\t\t\t}",
	},
	{
		"A follower keeps an entry that conflicts with the leader's", logMatching,
		"log.go", "pbEntryID(ents[i]); !l.matchTerm(id)", "pbEntryID(ents[i]); id.index > l.lastIndex()",
	},
}

// overlay returns the flag under which the example builds with the fault. The go
// command refuses to overlay the module cache, so a link to the module takes its
// place in an overlaid go.mod.
func (f fault) overlay(scratch string) (flag string, err error) {
	const module = "go.etcd.io/raft/v3"
	list := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module)
	list.Dir = etcd.path("")
	out, err := list.Output()
	if err != nil {
		return "", fmt.Errorf("cannot find %s: %w", module, err)
	}
	dir, err := os.MkdirTemp(scratch, "fault-")
	if err != nil {
		return "", err
	}
	link := filepath.Join(dir, "raft")
	if err := os.Symlink(strings.TrimSpace(string(out)), link); err != nil {
		return "", err
	}
	modFile, _ := filepath.Abs(etcd.path("go.mod"))
	mod, errMod := os.ReadFile(modFile)
	source, errSource := os.ReadFile(filepath.Join(link, f.file))
	if err := errors.Join(errMod, errSource); err != nil {
		return "", err
	}
	if !strings.Contains(string(source), f.old) {
		return "", fmt.Errorf("%s of %s no longer has %q", f.file, module, f.old)
	}

	replace := map[string]string{}
	var errs []error
	for path, text := range map[string]string{
		modFile:                     fmt.Sprintf("%s\nreplace %s => %q\n", mod, module, link),
		filepath.Join(link, f.file): strings.Replace(string(source), f.old, f.new, 1),
	} {
		replace[path] = filepath.Join(dir, filepath.Base(path))
		errs = append(errs, os.WriteFile(replace[path], []byte(text), 0o600))
	}
	overlay, _ := json.Marshal(struct{ Replace map[string]string }{replace})
	path := filepath.Join(dir, "overlay.json")
	return "-overlay=" + path, errors.Join(append(errs, os.WriteFile(path, overlay, 0o600))...)
}
