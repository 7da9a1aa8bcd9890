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

// countMembers adds a process's members to the census of its node, in the runs of its tests.
func countMembers(s *sharing) {
	p, roles, own := s.process, map[int32]roleKey{}, map[*logRun]census{}
	for i, m := range p.members {
		if _, known := roles[m.description]; !known {
			var d logformat.Role
			_ = json.Unmarshal([]byte(p.texts[m.description]), &d) // the replay reports damage
			roles[m.description] = roleKey{d.Name, d.Point}
		}
		if lr := s.runs[s.homes[i]]; lr.covers(m.born) {
			if own[lr] == nil {
				own[lr] = census{}
			}
			own[lr][roles[m.description]]++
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
	if l.followed || l.sharing.isDivided() {
		return lastingReference(l.node.Name, role, l.members[role])
	}
	return value.OfReference(l.run.censuses[l.node.Name].name(l.node.Name, role, l.members[role]))
}

// lastingReference is for a process that may yet make more members, which would change a shorter name,
// and for one whose members get other names in the end.
func lastingReference(node string, role *model.Role, ordinal int) value.Value {
	return value.OfReference(node + "/" + role.Name + "#" + strconv.Itoa(ordinal))
}

// unknownMember stands for a member that is no part of the run.
var unknownMember = value.OfOmitted("a pointer to a member of another test")
