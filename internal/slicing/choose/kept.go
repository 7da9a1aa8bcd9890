package choose

// This file finds the structs that last long enough to be roles: those that are made
// while the program sets itself up, and those that these keep. A topic is made for a
// request, but lasts since the broker keeps it in a map.
//
// A struct that is kept in a collection is most often a record, such as what a node
// knows of a peer, and is recorded as a part of that collection. It is a role only if it
// has a life of its own.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// An entry with a lock has a life of its own if it has this much state, or else the
// lesser amount along with a goroutine or a collection.
const (
	ampleState = 8
	someState  = 3
)

// findRecords finds the struct types that a node keeps many of, and that are no roles.
func (s *Chooser) findRecords() {
	s.records, s.entries = make(map[*types.Named]bool), make(map[*types.Named]bool)
	s.keepers = make(map[*types.Named][]*types.Named)
	for holder, state := range s.direct {
		for field := range s.OwnStruct(holder).Fields() {
			if !isCollection(field.Type()) || s.unused[holder.Obj()] {
				continue
			}
			others := slices.DeleteFunc(slices.Clone(state), func(c candidate) bool { return c.path[0] == field })
			for _, held := range s.heldBy(field) {
				// A harness holds many nodes, and has little state of its own.
				likeNode := s.Active[held.Obj()] || code.HasLock(held) || s.TakesMessages(held)
				serves := s.Active[holder.Obj()] && s.isConnection(held)
				harness := !serves && s.Lasting[held.Obj()] && likeNode && weight(others) < weight(s.direct[held])
				// A list of all that must be closed has the node's components in an interface.
				listed := s.Lasting[held.Obj()] && types.IsInterface(code.Innermost(field.Type()))
				if held != holder && !harness && !listed {
					s.entries[held], s.records[held] = true, s.records[held] || !s.hasOwnLife(held) || isHeldByValue(field)
				}
				if !listed {
					s.keepers[held] = append(s.keepers[held], holder)
				}
			}
		}
	}
}

// isHeldByValue reports whether the entries of a collection are structs, and no pointers to them.
func isHeldByValue(collection *types.Var) bool {
	return !holdsPointer(collection.Type()) && !types.IsInterface(code.Innermost(collection.Type())) && !isSyncMap(collection.Type())
}

// keepsMany reports whether a struct has collections of another, or of those that do.
func (s *Chooser) keepsMany(keeper, kept *types.Named) bool {
	above := slices.Clone(s.keepers[kept])
	for i := 0; i < len(above); i++ {
		for _, next := range s.keepers[above[i]] {
			if !slices.Contains(above, next) {
				above = append(above, next)
			}
		}
	}
	return slices.Contains(above, keeper)
}

// hasOwnLife reports whether an entry of type t is like a stream or a partition.
func (s *Chooser) hasOwnLife(t *types.Named) bool {
	own := top(s.direct[t], state, ampleState)
	switch {
	case s.isConnection(t):
		return len(own) == ampleState
	case len(own) < someState:
		return false
	case s.Active[t.Obj()]:
		return true
	}
	// With a channel and no goroutine, it is most likely a request that someone waits for.
	keeps := slices.ContainsFunc(own, func(c candidate) bool { return isCollection(c.leaf().Type()) })
	return code.HasLock(t) && (keeps && !s.hasChannel(t) || len(own) == ampleState)
}

// isConnection reports whether t stands for one connection, since it has one in a field.
func (s *Chooser) isConnection(t *types.Named) bool {
	fields := s.OwnStruct(t)
	return fields != nil && slices.ContainsFunc(slices.Collect(fields.Fields()), func(field *types.Var) bool {
		return s.HasMethod(field.Type(), "RemoteAddr", "RecvMsg") && !s.HasMethod(field.Type(), "ReadFromUDP")
	})
}

// isSession reports whether t is a connection of which a node keeps many.
func (s *Chooser) isSession(t *types.Named) bool { return s.entries[t] && s.isConnection(t) }

// isComponent reports whether t points to a struct with a lock. A mere part of a struct
// is passive data, which knows nothing of the rest of the program.
func (s *Chooser) isComponent(t *types.Named) bool {
	return slices.ContainsFunc(slices.Collect(s.OwnStruct(t).Fields()), func(field *types.Var) bool {
		held := code.Deref(field.Type())
		return held != field.Type() && s.OwnStruct(held) != nil && code.HasLock(held) && s.Active[originOf(held).Obj()]
	})
}

// isQueue reports whether t is a container of any type, with a channel to wait on.
func (s *Chooser) isQueue(t *types.Named) bool {
	return t.TypeParams() != nil && s.hasChannel(t)
}

func (s *Chooser) hasChannel(t types.Type) bool {
	return slices.ContainsFunc(slices.Collect(s.OwnStruct(t).Fields()), func(field *types.Var) bool {
		_, isChan := field.Type().Underlying().(*types.Chan)
		return isChan
	})
}

// canBeRole reports whether t may be a role, if it lasts.
func (s *Chooser) canBeRole(t *types.Named) bool {
	if s.records[t] || s.isQueue(t) || !s.IsOriginal(t) && !s.Active[t.Obj()] {
		return false
	}
	if s.Active[t.Obj()] || code.HasLock(t) || s.isVariableType(t) && !s.Library[t.Obj().Pkg()] {
		return true // a node may send itself whole, as its status or as gossip
	}
	return !s.IsMessage(t) && !code.IsBulky(t)
}

func (s *Chooser) isVariableType(t *types.Named) bool {
	return slices.ContainsFunc(s.PackageVariables, func(v *types.Var) bool { return code.NamedOf(v.Type()) == t })
}

// kept returns the structs that may be roles, in the order of their declaration.
func (s *Chooser) kept() []*types.Named {
	lasts := make(map[*types.Named]bool)
	var keep func(t *types.Named)
	keep = func(t *types.Named) {
		if _, isStruct := s.direct[t]; !isStruct || lasts[t] || s.unused[t.Obj()] || s.Testing[s.Fset.File(t.Obj().Pos())] {
			return
		}
		lasts[t] = true
		if s.isSession(t) {
			return // what it holds goes when it goes
		}
		for field := range s.OwnStruct(t).Fields() {
			for _, held := range s.heldBy(field) {
				if !s.records[t] || code.HasLock(held) {
					keep(held)
				}
			}
		}
	}
	for _, t := range s.Named {
		if s.Lasting[t.Obj()] {
			keep(t)
		}
	}
	for _, v := range s.PackageVariables {
		for _, held := range s.heldBy(v) {
			keep(held)
		}
	}
	// A supervisor makes its node anew in a loop, as a server does a session.
	isNode := func(t *types.Named) bool {
		return lasts[t] && s.canBeRole(t) && (weight(s.direct[t]) > 0 || s.Active[t.Obj()])
	}
	if !slices.ContainsFunc(s.Named, isNode) {
		for _, t := range s.Named {
			if s.Active[t.Obj()] {
				keep(t)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.Named), func(t *types.Named) bool { return !lasts[t] || !s.canBeRole(t) })
}

// heldBy returns the named types that v may hold or point to, also as entries. Of those
// that have the methods of an interface, only the ones that flow to v count.
func (s *Chooser) heldBy(v *types.Var) []*types.Named {
	v = v.Origin()
	if list, known := s.held[v]; known {
		return list
	}
	var list []*types.Named
	for _, t := range append([]types.Type{v.Type()}, s.Holds[v]...) {
		inner := code.Innermost(t)
		if named := originOf(inner); named != nil {
			list = append(list, named)
		}
		n, mentioned := s.Variables[v]
		if cases := s.Implementations(inner); cases != nil && mentioned {
			for _, flows := range s.boxedIn(n) {
				if named := originOf(flows); slices.Contains(cases, named) && !slices.Contains(list, named) {
					list = append(list, named)
				}
			}
		}
	}
	s.held[v] = list
	return list
}

// boxedIn returns the types of the values that are put in an interface and flow to n.
func (s *Chooser) boxedIn(n graph.Node) []types.Type {
	var list []types.Type
	s.Walk([]graph.Node{n}, graph.Backward, graph.Copies|graph.Aliases, func(m graph.Node) bool {
		at := s.Places[m]
		if at.Value == nil {
			return true
		}
		if boxed, ok := at.Value.(*ssa.MakeInterface); ok {
			list = append(list, boxed.X.Type())
			return false
		}
		_, isTuple := at.Value.Type().(*types.Tuple)
		return isTuple || types.IsInterface(code.Innermost(at.Value.Type()))
	})
	return list
}
