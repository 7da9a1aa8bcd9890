package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A bug is a silent one in etcd's raft package: the cluster goes on serving.
type bug struct {
	about          string
	against        expectation
	file, old, new string
}

var planted = []bug{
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
		"A follower takes its entry of an older term for the leader's", logMatching,
		"log.go", "return t == id.term", "return t <= id.term",
	},
}

func (b bug) name() string { return strings.ReplaceAll(b.against.name, " ", "-") }

// overlay returns the flag under which the example builds with the bug. The go
// command refuses to overlay the module cache, so a link to the module takes its
// place in an overlaid go.mod.
func (b bug) overlay(scratch string) (flag string, err error) {
	moduleDir, err := etcd.moduleDir(etcdRaft)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(scratch, "planted-"+b.name())
	link := filepath.Join(dir, "raft")
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o700), os.Symlink(moduleDir, link)); err != nil {
		return "", err
	}
	modFile, _ := filepath.Abs(etcd.path("go.mod"))
	mod, errMod := os.ReadFile(modFile)
	source, errSource := os.ReadFile(filepath.Join(link, b.file))
	if err := errors.Join(errMod, errSource); err != nil {
		return "", err
	}
	if !strings.Contains(string(source), b.old) {
		return "", fmt.Errorf("%s of %s no longer has %q", b.file, etcdRaft, b.old)
	}

	replace := map[string]string{}
	var errs []error
	for path, text := range map[string]string{
		modFile:                     fmt.Sprintf("%s\nreplace %s => %q\n", mod, etcdRaft, link),
		filepath.Join(link, b.file): strings.Replace(string(source), b.old, b.new, 1),
	} {
		replace[path] = filepath.Join(dir, filepath.Base(path))
		errs = append(errs, os.WriteFile(replace[path], []byte(text), 0o600))
	}
	overlay, _ := json.Marshal(struct{ Replace map[string]string }{replace})
	path := filepath.Join(dir, "overlay.json")
	return "-overlay=" + path, errors.Join(append(errs, os.WriteFile(path, overlay, 0o600))...)
}
