package main

import (
	"path/filepath"
	"strings"

	"github.com/cutmine/cutmine/tools/internal/example"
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

// overlay returns the flag under which the example builds with the bug.
func (b bug) overlay(scratch string) (flag string, err error) {
	change := example.Change{Module: etcdRaft, File: b.file, Search: b.old, Replace: b.new}
	return change.Overlay(etcd.path(""), filepath.Join(scratch, "planted-"+b.name()))
}
