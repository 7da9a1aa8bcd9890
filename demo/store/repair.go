package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// This file is a replica's part in directory resolution, as Lefever, Cukier and
// Sanders describe Coda's. The coordinator's part is in resolution.go.

// A phase is what a replica was last told to do for a resolution.
type phase int

const (
	unlocked       phase = iota // phase U, and outside a resolution
	lockVolume                  // 1: take no more changes, and tell how things stand
	fetchLogs                   // 2: send the operations since the last resolution
	parseLogs                   // 3: apply everyone's, and report conflicts
	checkConflicts              // 3.5: see if the others' conflicts are there
	installVersion              // 4: commit, under a new store ID
	markConflict                // 5: take no more changes until a person has looked
)

// A commit is where the last resolution ended, and the next one's logs begin.
type commit struct {
	StoreID   string
	Vector    vector
	Conflicts []string // that wait for manual repair
}

const commitName = "resolved"

// A round is one phase's order, or a replica's reply to it.
type round struct {
	Attempt string
	Phase   phase
	Commit  commit     `json:",omitzero"`
	Seen    vector     `json:",omitzero"`
	Log     []effector `json:",omitzero"`
}

type repairState struct {
	commit   commit
	phase    phase
	lockedBy string // an attempt

	running *resolution // that this replica coordinates
	result  result
}

var errLocked = errors.New("the volume is locked for a resolution")

// refusal says why the replica takes no changes, if it does not.
func (s *repairState) refusal() error {
	switch {
	case s.lockedBy != "":
		return errLocked
	case s.commit.Conflicts != nil:
		return needsRepair(s.commit.Conflicts)
	}
	return nil
}

func (r *replica) obey(m message) {
	reply := message{Kind: outcome, Round: round{Attempt: m.Round.Attempt, Phase: m.Round.Phase}}
	if err := r.perform(m.Round, &reply.Round); err != nil {
		reply.Error = fmt.Sprintf("%s: %v", r.id, err)
	}
	r.mail.send(m.From, reply)
}

func (r *replica) perform(order round, reply *round) error {
	s := &r.repair
	if order.Phase == lockVolume && s.lockedBy == "" {
		// As in Coda, a lock whose coordinator is cut off lasts until its timer ends it.
		s.lockedBy = order.Attempt
		r.mail.after(r.config.lock, func() { s.unlock(order.Attempt) })
	}
	if s.lockedBy == "" {
		return errors.New("the lock has run out")
	} else if s.lockedBy != order.Attempt {
		return errLocked
	}

	switch s.phase = order.Phase; s.phase {
	case lockVolume:
		reply.Commit, reply.Seen = s.commit, r.seen
	case fetchLogs:
		reply.Log = r.since(s.commit.Vector)
	case parseLogs:
		r.deliver(order.Log)
		reply.Commit.Conflicts = r.tree.conflicts(order.Log)
	case checkConflicts:
		found := r.tree.conflicts(r.since(s.commit.Vector))
		reply.Commit.Conflicts = slices.DeleteFunc(order.Commit.Conflicts, func(c string) bool { return !slices.Contains(found, c) })
	case installVersion:
		s.commit = order.Commit
		return r.must(save(r.disk, commitName, s.commit))
	case markConflict:
		s.commit.Conflicts = order.Commit.Conflicts
		return r.must(save(r.disk, commitName, s.commit))
	case unlocked:
		s.unlock(order.Attempt)
	}
	return nil
}

func (s *repairState) unlock(attempt string) {
	if s.lockedBy == attempt {
		s.lockedBy, s.phase = "", unlocked
	}
}

// conflicts names what concurrent operations of a log both changed: one inode or
// one name, or a directory that one removed and the other filled. The merge rules
// have lost nothing, but only a person knows what was meant.
func (t tree) conflicts(log []effector) []string {
	names := make(map[string]bool)
	for i, e := range log {
		for _, f := range log[:i] {
			if e.After.has(f.Dot) || f.After.has(e.Dot) {
				continue
			}
			for _, a := range e.Edits {
				for _, b := range f.Edits {
					if clash(a, b) || clash(b, a) {
						names[fmt.Sprintf("%q was changed at both %s and %s", t[a.Inode].places.get().Name, min(e.Dot.Origin, f.Dot.Origin), max(e.Dot.Origin, f.Dot.Origin))] = true
					}
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func clash(a, b edit) bool {
	if a.Remove {
		return !b.Remove && (a.Inode == b.Inode || a.Inode == b.Place.Parent)
	}
	moved := a.Place != place{} && b.Place != place{}
	written := a.Content != content{} && b.Content != content{}
	return a.Inode == b.Inode && (moved || written) || moved && a.Place == b.Place
}
