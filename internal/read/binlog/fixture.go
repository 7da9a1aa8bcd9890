package binlog

// This file finds the fixtures that tests share, and which tests see them.
//
// A member's home is the test that made it, or none for TestMain's. A test that uses
// another's member borrows it, and sees it in its own run for as long as it lasts:
//
//	TestMain    makes a registry    the run outside all tests: registry
//	TestA       makes a cluster     TestA: cluster
//	TestA/x     uses the cluster    TestA/x: cluster
//	TestA/y     makes its own       TestA/y: its own
//	TestB       uses the registry   TestB: registry
//
// From a test above it, a borrower gets all the members, since part of a cluster would
// give wrong counts and sums. From any other it gets only those that someone borrows, and
// not what that test made for itself. Package variables are in every run.

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/read/model"
)

// A sharing says in which runs a process's members and sockets are seen. Its tests
// go by number, from 0 for none.
type sharing struct {
	*process
	runs     []*logRun // by test: its own, or else that of the nearest above it which has one
	folded   []int32   // by test: itself, or the one above it whose run it must be part of
	homes    []int32   // by member
	borrowed map[int32]bool
	lenders  map[int32][]int32        // by test
	lends    map[int32]bool           // by test
	isChild  bool                     // a test started the process
	closings func() map[int32]closing // by inner node
}

// newSharing is given the tests whose subtests have no runs of their own.
func newSharing(p *process, isWhole func(test int32) bool) *sharing {
	s := &sharing{process: p, folded: make([]int32, len(p.tests)+1), borrowed: map[int32]bool{}, lenders: map[int32][]int32{}, lends: map[int32]bool{}}
	s.closings = sync.OnceValue(p.findClosings)
	for i, t := range p.tests {
		s.folded[i+1] = int32(i + 1)
		if above := s.folded[t.parent]; isWhole(above) {
			s.folded[i+1] = above
			if above != 0 && t.firstUse != 0 {
				p.tests[above-1].firstUse = min(cmp.Or(p.tests[above-1].firstUse, t.firstUse), t.firstUse)
			}
		}
	}
	for _, m := range p.members {
		s.homes = append(s.homes, s.folded[m.test])
	}
	uses := s.soundUses()
	s.findLenders(uses)

	// What a subtest adds to its parent's cluster, for later tests to use, is the parent's.
	for member := range s.borrowed {
		home := s.homes[member]
		for _, lender := range s.lenders[home] {
			if s.isWithin(home, lender) {
				s.homes[member] = min(s.homes[member], lender)
			}
		}
	}
	s.findLenders(uses)
	for _, test := range slices.Sorted(maps.Keys(s.lenders)) { // and a cluster is whole only with what it was added to
		for _, lender := range s.lenders[test] {
			for _, further := range s.lenders[lender] {
				if s.isWithin(test, further) {
					s.addLender(test, further)
				}
			}
		}
	}
	return s
}

// soundUses leaves out what is no use of a fixture: a test that has a cluster of its own may
// happen to wake what is left of another's, as by a semaphore that they share.
func (s *sharing) soundUses() []use {
	type making struct{ test, description int32 }
	made := map[making]bool{}
	for i, m := range s.members {
		made[making{s.homes[i], m.description}] = true
	}
	var uses []use
	for _, u := range s.uses {
		u.test = s.folded[u.test]
		home := s.homes[u.member]
		isStray := !u.direct && !s.isWithin(u.test, home) && made[making{u.test, s.members[u.member].description}]
		if u.test != home && u.test != 0 && !isStray {
			uses = append(uses, u)
		}
	}
	return uses
}

func (s *sharing) findLenders(uses []use) {
	for _, u := range uses {
		home := s.homes[u.member]
		switch {
		case slices.Contains(s.globals, u.member):
			s.lenders[u.test] = slices.Clip(s.lenders[u.test]) // it has a run, with or without lenders
		case home != u.test:
			s.borrowed[u.member] = true
			s.addLender(u.test, home)
		}
	}
}

func (s *sharing) addLender(test, lender int32) {
	if !slices.Contains(s.lenders[test], lender) {
		s.lenders[test], s.lends[lender] = append(s.lenders[test], lender), true
	}
}

// testsWithState returns, by test, whether it makes or borrows a member.
func (s *sharing) testsWithState() []bool {
	has := make([]bool, len(s.folded))
	for _, home := range s.homes {
		has[home] = true
	}
	for test := range s.lenders {
		has[test] = true
	}
	return has
}

// mayLend reports whether what a test makes may be seen in other runs. A follower
// cannot know yet which tests will lend.
func (s *sharing) mayLend(test int32) bool { return s.lends[test] || s.followed && len(s.tests) > 0 }

func (s *sharing) isLent(member int32) bool {
	return s.mayLend(s.homes[member]) || len(s.tests) > 0 && slices.Contains(s.globals, member)
}

// sees reports whether a test's run has a member that is lent.
func (s *sharing) sees(test, member int32) bool {
	home := s.homes[member]
	switch {
	case home == test || slices.Contains(s.globals, member):
		return true
	case !slices.Contains(s.lenders[test], home):
		return false
	}
	return s.isWithin(test, home) || s.borrowed[member]
}

// postponeTeardowns makes a fixture's last state that of the last test to use it.
func (s *sharing) postponeTeardowns() {
	for _, test := range slices.Backward(slices.Sorted(maps.Keys(s.lenders))) {
		for _, lender := range s.lenders[test] {
			if lr := s.runs[lender]; s.isWithin(test, lender) && (lender != 0 || lr.tester == s.process) {
				lr.SetTeardown(max(model.Teardown(lr.Run), model.Teardown(s.runs[test].Run)))
			}
		}
	}
}
