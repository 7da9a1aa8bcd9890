package binlog

// This file retires the nodes that a test has restarted.
//
// A process that is killed takes its state with it. An instance that is shut down stays in
// memory, and still says that it leads. So when a node is made that replaces another, the
// old one's members lose their values, and the new one's continue them, as after the
// restart of a process:
//
//	old   id 2, term 1 ── term 3 ──── (stopped) ─┐
//	new                                          └─ id 2, term 3 ── term 4
//
// To retire a living member would hide violations. So the old one is never written again,
// and it shows that it has ended (incarnation.go). The weaker that sign, the more alike
// the two must be (label.go):
//
//	the old one has                           the new one has
//	closed all its sockets                    the same role
//	no goroutine or no listener left          the same shared labels
//	never had either, and is called no more   the same labels, and gets a warning

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
)

// A succession is the work of retiring one life's nodes.
type succession struct {
	*life
	labels  map[*model.Role]labelling
	wearers map[badge][]*incarnation // by the shared labels of their principals; those not replaced
	places  map[*model.Role]int      // how many different badges its principals have had so far
	closing []*incarnation           // those that go down at some time, and have not retired

	vacancies map[*model.Role][]vacancy // in order
	firsts    map[int32]int32           // for each node that continues one, the first that had its place
	rivals    map[int32]int32           // by state: the node that may be replaced there, should a hint say so
}

// A vacancy is what a retired member leaves.
type vacancy struct {
	*instance
	state int32
	cause *incarnation
}

// retireReplaced retires the nodes that others replace.
func (l *life) retireReplaced(isSpare func(node int32) bool) *succession {
	all := l.incarnations(isSpare)
	if len(all) < 2 {
		return &succession{}
	}
	s := &succession{
		life: l, labels: l.labels(), wearers: map[badge][]*incarnation{}, places: map[*model.Role]int{},
		vacancies: map[*model.Role][]vacancy{}, firsts: map[int32]int32{}, rivals: map[int32]int32{},
	}
	for _, c := range all {
		s.retireClosed(c)
		if old, since := s.predecessor(c); old != nil {
			old.replaced = true
			s.retire(old, c, since)
			if since == c.born {
				s.continueMembers(old, c)
			}
		}
		s.enrol(c)
	}
	for _, c := range all {
		s.fillVacancies(c)
	}
	return s
}

func (s *succession) enrol(c *incarnation) {
	for _, in := range c.principals() {
		b := badgeOf(in, s.labels[in.member.Role].shared)
		if _, known := s.wearers[b]; !known {
			s.places[b.role]++
		}
		if wearers := s.wearers[b]; len(wearers) == 0 || wearers[len(wearers)-1] != c {
			s.wearers[b] = append(wearers, c)
		}
	}
	if c.down != never {
		s.closing = append(s.closing, c)
	}
}

// retireClosed retires the servers that are down when another of their kind is made.
func (s *succession) retireClosed(next *incarnation) {
	s.closing = slices.DeleteFunc(s.closing, func(old *incarnation) bool {
		if old.down > next.born {
			return false
		}
		isAlike := slices.ContainsFunc(old.principals(), func(in *instance) bool { return next.has(in.member.Role) })
		if isAlike && old.isSilentFrom(next.born, next) {
			s.retire(old, next, next.born)
		}
		return old.retired != never
	})
}

// predecessor returns the node that a new one replaces, and from when. It is nil if there is none.
func (s *succession) predecessor(next *incarnation) (_ *incarnation, since int64) {
	const few = 64 // bounds the search among nodes that nothing tells apart
	for _, in := range slices.Backward(next.principals()) {
		labels := s.labels[in.member.Role]
		wearers := s.wearersOf(badgeOf(in, labels.shared))
		if len(labels.all) == 0 && in.founds { // any server that is down will do, as for processes
			if i := slices.IndexFunc(wearers[:min(len(wearers), few)], func(c *incarnation) bool { return c.retired != never }); i >= 0 {
				return wearers[i], next.born
			}
		}
		if len(wearers) != 1 {
			continue
		}
		if since := s.replacement(wearers[0], next, in); since != never {
			return wearers[0], since
		}
		s.rivals[s.stateAt(in.born)] = wearers[0].node
	}
	return nil, never
}

func (s *succession) wearersOf(b badge) []*incarnation {
	if wearers := s.wearers[b]; len(wearers) > 0 {
		s.wearers[b] = slices.DeleteFunc(wearers, func(c *incarnation) bool { return c.replaced })
	}
	return s.wearers[b]
}

// replacement returns from when a node takes the place of the only one with the shared labels of its principal.
func (s *succession) replacement(old, next *incarnation, principal *instance) int64 {
	role := principal.member.Role
	labels, since := s.labels[role], max(next.born, old.stopped)
	isUnused := old.woke < next.born && old.isSilentFrom(next.born, next)
	isTwin := principal.founds && slices.ContainsFunc(old.instances, func(in *instance) bool {
		return in.founds && in.hasVaried() && badgeOf(in, labels.all) == badgeOf(principal, labels.all)
	})
	switch {
	case s.places[role] < 2: // a cluster of one, or else the labels say nothing
		hasEnded := since == next.born && (isUnused || s.nodes[old.node-1].hasRested && old.isSilentFrom(since, next))
		if isTwin && labels.common && hasEnded {
			return since
		}
		return never
	case since != never && old.isSilentFrom(since, next):
		return since
	case since != never && old.isSilentFrom(s.woundDown(old), next):
		return max(since, s.woundDown(old))
	case isTwin && isUnused && old.isVacant:
		s.run.warnOnce("a %s is taken for the restart of an earlier one that has the same %s and is not used again; that one has no values from then on",
			role.Name, labels.all[0].Name)
		return next.born
	case isTwin && old.isSilentFrom(next.born, next):
		s.run.warnOnce("a %s is compared with an earlier one that has the same %s, since that has not stopped; if it is a restart, give cutmine.toml the hint identity or retired",
			role.Name, labels.all[0].Name)
	}
	return never
}

// woundDown returns when a node that has stopped had done the last of its work.
func (s *succession) woundDown(c *incarnation) int64 {
	if stopped := s.nodes[c.node-1].stopped; stopped != 0 {
		return stopped + 1
	}
	return c.stopped
}

// stateAt returns the life's first state that began at a time or later.
func (l *life) stateAt(time int64) int32 {
	state, _ := slices.BinarySearch(l.node.Times, time)
	return int32(max(state, 1))
}

// retire takes the values from a node's members, except from those that the next goes on using.
func (s *succession) retire(old, next *incarnation, since int64) {
	if old.retired != never {
		return
	}
	old.retired = since
	state := s.stateAt(since)
	for _, in := range old.instances {
		if role := in.member.Role; in.written() < since && int(state) <= s.node.Len() {
			model.Retire(in.member, state)
			in.retired, s.vacancies[role] = true, append(s.vacancies[role], vacancy{in, state, next})
		}
	}
}

// fillVacancies gives a node's members the places in their roles of those that none has continued.
func (s *succession) fillVacancies(next *incarnation) {
	for _, in := range next.instances {
		open := s.vacancies[in.member.Role]
		for len(open) > 0 && open[0].continued {
			open = open[1:]
		}
		if len(open) > 0 && open[0].cause.born <= next.born && !in.continues {
			model.Succeed(open[0].member, in.member, open[0].state)
			open = open[1:]
		}
		s.vacancies[in.member.Role] = open
	}
}

// continueMembers makes each member of a node the next life of its like in the old one.
func (s *succession) continueMembers(old, next *incarnation) {
	s.firsts[next.node] = cmp.Or(s.firsts[old.node], old.node)
	waiting := map[badge][]*instance{}
	for _, in := range old.instances {
		if b := badgeOf(in, s.labels[in.member.Role].shared); in.retired {
			waiting[b] = append(waiting[b], in)
		}
	}
	for _, in := range next.instances {
		b := badgeOf(in, s.labels[in.member.Role].shared)
		if len(waiting[b]) == 0 {
			continue
		}
		earlier := waiting[b][0]
		if earlier.written() >= in.born {
			continue // it was made long before, as a spare
		}
		model.Continue(s.node, earlier.member, in.member, s.stateAt(min(in.born, old.retired)))
		waiting[b], in.member = waiting[b][1:], earlier.member
		earlier.continued, in.continues = true, true
	}
}
