package choose

// This file chooses the pointers that are modes. A node is a candidate while its
// election is not nil, though an election has a lock and a goroutine, and may be no role
// and no part of one. So of such a pointer, only whether it is nil is recorded.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/usage"
)

// presence returns v as a candidate, if the code sets it and clears it while
// serving, and asks whether it is set. One that is never cleared is only made late, and
// one within a part is most often the workings of that, as a tree's root is.
func (s *Chooser) presence(v *types.Var, outer context) (candidate, bool) {
	n, mentioned := s.Variables[v]
	if !mentioned || outer.depth > 0 || !s.mayBeAbsent(v.Type()) {
		return candidate{}, false
	}
	p := s.profile(v, outer.via)
	if p[usage.Assigns] == 0 || p[usage.Resets] == 0 || p[usage.TestsNil] == 0 {
		return candidate{}, false
	}
	tie := strength(n, s.ReceivedData, s.Received) + strength(n, s.SentData, s.Sent)
	score := tie + perWriters*magnitude(p.Writes()) + perDeciders*magnitude(p[usage.TestsNil])
	return candidate{path: []*types.Var{v}, class: presence, score: score}, tie != untied
}

// mayBeAbsent reports whether t points to one of the program's structs, or is one of its
// interfaces. A timer, a connection or an error comes and goes too, but is no mode. Nor
// is the head of a list.
func (s *Chooser) mayBeAbsent(t types.Type) bool {
	if named := code.NamedOf(t); named != nil && types.IsInterface(t) {
		return s.Own[named.Obj().Pkg()]
	}
	return code.Pointee(t) != t && s.OwnStruct(code.Pointee(t)) != nil && !s.isLinked(code.Pointee(t))
}

// leadsToAny reports whether c is one of some others, or lies on the way to one.
// Whether it is nil is then recorded already.
func (c candidate) leadsToAny(others []candidate) bool {
	return slices.ContainsFunc(others, func(other candidate) bool {
		return len(other.path) >= len(c.path) && slices.Equal(other.path[:len(c.path)], c.path)
	})
}
