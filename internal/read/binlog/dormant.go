package binlog

// This file spares a follower the work on tests that ended before its window.
//
// Their members must be carried for good, since a later test may yet use one. But to resume
// them in every window would make each window of a long suite slower than the last. So
// those that a window has nothing to do with lie dormant, and are passed on as they are.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// isForgotten reports whether a test ended before what is being read.
func (p *process) isForgotten(test int32) bool {
	if test == 0 || p.carried == nil {
		return false
	}
	end := p.tests[test-1].end
	return end != 0 && end < p.carried.time
}

// needsNoRun reports whether a test is forgotten, and no other's run depends on its own.
func (s *sharing) needsNoRun(test int32) bool {
	return s.isForgotten(test) && !s.lends[test] && len(s.lenders[test]) == 0
}

// splitDormant sorts carried members into those that are to be resumed, and the rest.
func (r *replayer) splitDormant(members []carriedMember) (awake, dormant []carriedMember) {
	touched := make([]bool, len(r.members))
	for i := range r.records {
		switch record := &r.records[i]; record.tag {
		case logformat.Write, logformat.Audit, logformat.Gone:
			touched[record.subject] = true
		}
	}
	for _, member := range r.globals {
		touched[member] = true
	}
	var wanted []int32 // the lenders of the tests that go on
	for test, lenders := range r.lenders {
		if !r.isForgotten(test) {
			wanted = append(wanted, lenders...)
		}
	}
	dormant = make([]carriedMember, 0, len(members))
	for _, m := range members {
		if home := r.homes[m.index]; touched[m.index] || !r.isForgotten(home) || slices.Contains(wanted, home) {
			awake = append(awake, m)
		} else {
			dormant = append(dormant, m)
		}
	}
	return awake, dormant
}
