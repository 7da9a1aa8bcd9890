package binlog

// This file names members.
//
// A member goes by its node's name, with as much more as it takes to tell it from the
// node's others: n1, n1/raft or n1/raft#2. A reference to a member is a value that has
// the name, and is made as the logs are replayed. So the members are counted first.

import (
	"encoding/json"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A census has how many members of each role a node has.
type census map[roleKey]int

type roleKey struct {
	name  string
	point bool
}

// name returns the name of a node's member of a role, given its number among those from 1.
func (c census) name(node string, role *model.Role, ordinal int) string {
	watched := 0
	for r := range c {
		if !r.point {
			watched++
		}
	}
	if watched > 1 || role.Point {
		node += "/" + role.Name
	}
	if c[roleKey{role.Name, role.Point}] > 1 {
		node += "#" + strconv.Itoa(ordinal)
	}
	return node
}

// nameMembers names a node's members, once they are all known.
func nameMembers(n *model.Node) {
	all := census{}
	for _, m := range n.Members {
		all[roleKey{m.Role.Name, m.Role.Point}]++
	}
	seen := map[*model.Role]int{}
	for _, m := range n.Members {
		seen[m.Role]++
		m.Name = all.name(n.Name, m.Role, seen[m.Role])
	}
}

// countMembers adds a process's members to the census of its node, in the runs that see them.
func countMembers(s *sharing) {
	p, roles, own := s.process, map[int32]roleKey{}, map[*logRun]census{}
	made, gone := map[int32]int64{}, map[int32]int64{}
	count := func(lr *logRun, member int32) {
		if time, ok := made[member]; !ok || !lr.covers(time) {
			return
		}
		description := p.members[member].description
		if _, known := roles[description]; !known {
			var d logformat.Role
			_ = json.Unmarshal([]byte(p.texts[description]), &d) // the replay reports damage
			roles[description] = roleKey{d.Name, d.Point}
		}
		if own[lr] == nil {
			own[lr] = census{}
		}
		own[lr][roles[description]]++
	}
	byHome := map[int32][]int32{}
	for i := range p.records {
		switch record := &p.records[i]; record.tag {
		case logformat.Gone:
			gone[record.subject] = record.time
		case logformat.Member:
			home := s.homes[record.subject]
			made[record.subject], byHome[home] = record.time, append(byHome[home], record.subject)
			count(s.runs[home], record.subject)
		}
	}
	for _, lr := range s.ownRuns() {
		for _, member := range s.borrowedBy(lr.number, byHome) {
			if time, isGone := gone[member]; !isGone || time >= s.firstUse(lr) {
				count(lr, member)
			}
		}
	}
	for lr, counted := range own {
		for role, n := range lr.censuses[p.node] { // those of an earlier life are continued
			counted[role] = max(counted[role], n)
		}
		lr.censuses[p.node] = counted
	}
}

// referenceTo returns the value that stands for the life's latest member of a role.
func (l *life) referenceTo(role *model.Role) value.Value {
	if l.followed {
		return lastingReference(l.node.Name, role, l.members[role])
	}
	return value.OfReference(l.run.censuses[l.node.Name].name(l.node.Name, role, l.members[role]))
}

// lastingReference is for a process that may yet make more members, which would change a shorter name.
func lastingReference(node string, role *model.Role, ordinal int) value.Value {
	return value.OfReference(node + "/" + role.Name + "#" + strconv.Itoa(ordinal))
}

// unknownMember stands for a member that is no part of the run.
var unknownMember = value.OfOmitted("a pointer to a member of another test")
