package choose

// This file tells data from machinery, and picks the data in a collection's entries.
//
// The recorder follows all that a variable leads to. That is right for a map of
// records. But an entry such as
//
//	type peer struct {
//		next   int
//		conn   net.Conn
//		server *Server
//	}
//
// would bring in much of the heap. So of these only some fields are asked for, as
// peers[k].next. Of an entry that is one of a server's connections, only its name is.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// maxLeaves is the most numbers and strings in an entry that is recorded whole.
const maxLeaves = 48

// entryBudget is how many fields of an entry are picked, and how many of those may be
// from one struct that it holds, and so on down.
var entryBudget = [...]int{14, 4, 2}

// isCollection reports whether t is a map, or a slice or an array of more than bytes.
func isCollection(t types.Type) bool {
	if _, isChan := t.Underlying().(*types.Chan); isChan {
		return false
	}
	return code.ElementOf(t) != nil && !code.IsBytes(t) || isSyncMap(t)
}

func isSyncMap(t types.Type) bool {
	path, name := code.NameOf(t)
	return path == "sync" && name == "Map"
}

// isRecordable reports whether v holds something that invariants can speak of.
func (s *Chooser) isRecordable(v *types.Var) bool {
	t := code.Pointee(v.Type())
	switch path, name := code.NameOf(t); {
	case path == "time":
		return name == "Time"
	case isSyncMap(t), path == "sync/atomic" && name == "Value", code.IsEmptyInterface(t):
		return !slices.ContainsFunc(s.Holds[v], func(held types.Type) bool { return !s.isData(held) })
	case s.isData(t):
		return true
	case !isCollection(t):
		return false
	}
	m, isMap := t.Underlying().(*types.Map)
	if isMap && !s.isKey(m.Key()) {
		return false
	}
	// If there is nothing to pick, the keys still say who or what is known.
	inner := code.Innermost(t)
	return s.OwnStruct(inner) != nil || isMap && !types.IsInterface(inner)
}

func (s *Chooser) isKey(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	return !isPointer && s.isData(t)
}

// isData reports whether all that a t leads to is data, and not too much of it.
func (s *Chooser) isData(t types.Type) bool { return s.leaves(t, nil) <= maxLeaves }

// leaves counts the numbers and strings in a t, which lies within the outer types. For
// machinery it returns more than maxLeaves.
func (s *Chooser) leaves(t types.Type, outer []types.Type) int {
	const machinery = maxLeaves + 1
	t = code.Pointee(t)
	switch path, name := code.NameOf(t); {
	case path == "sync/atomic", path == "net/netip", path == "container/list" && name == "Element":
		return 1
	case path == "time" && (name == "Time" || name == "Duration"):
		return 1
	case slices.Contains(outer, t) && s.IsProtobuf(t): // it is a tree, since it can be encoded
		return 0
	case slices.Contains(outer, t) || len(outer) > maxLeaves:
		return machinery
	}
	outer = append(outer, t)
	switch u := t.Underlying().(type) {
	case *types.Basic:
		if u.Kind() != types.UnsafePointer {
			return 1
		}
	case *types.Interface:
		if _, isParameter := types.Unalias(t).(*types.TypeParam); isParameter || u.Empty() || s.isUnion(t) {
			return 1
		}
		if len(outer) > 1 && t.String() == "error" { // a record's note of a failure, which is mostly nil
			return 1
		}
	case *types.Map:
		if s.isKey(u.Key()) {
			return s.leaves(u.Elem(), outer)
		}
	case *types.Slice, *types.Array:
		return s.leaves(code.ElementOf(t), outer)
	case *types.Struct:
		total, generated := 0, s.IsProtobuf(t)
		for field := range u.Fields() {
			switch {
			case generated && !field.Exported(): // its caches, which the recorder skips
			case total > maxLeaves, !field.Exported() && !s.Own[field.Pkg()]:
				return machinery
			default:
				total += s.leaves(field.Type(), outer)
			}
		}
		return total
	}
	return machinery
}

// isUnion reports whether the interface t stands for one of several records, as a
// protocol buffer's oneof does, or the commands in a log.
func (s *Chooser) isUnion(t types.Type) bool {
	cases := s.Implementations(t)
	named := code.NamedOf(t)
	return len(cases) > 0 && named != nil && s.Own[named.Obj().Pkg()] && !slices.ContainsFunc(cases, func(named *types.Named) bool {
		return !code.IsOpen(s.OwnStruct(named)) || code.HasLock(named)
	})
}

// A pick is a path within an entry.
type pick struct {
	path  []*types.Var
	score int
}

// narrow returns c with the parts of its entries that are to be recorded, if those
// are not all. It reports false if there is nothing to record.
func (s *Chooser) narrow(c candidate) (candidate, bool) {
	t := code.Pointee(c.leaf().Type())
	entry := originOf(code.Innermost(t))
	if !isCollection(t) || s.OwnStruct(code.Innermost(t)) == nil {
		return c, true
	}
	switch {
	case entry != nil && s.isSession(entry) && code.HasLock(entry):
		for _, best := range top(s.direct[entry], name, 1) {
			c.entries = append(c.entries, best.path)
		}
	case s.isData(t):
		return c, true
	default:
		for _, p := range s.pick(code.Innermost(t), nil, nil) {
			c.entries = append(c.entries, p.path)
		}
	}
	return c, len(c.entries) > 0
}

// isDescription reports whether the struct that a field points to only describes the
// one that has the field. Otherwise it is an object that is shared with other code.
func isDescription(field *types.Var) bool {
	return field.Embedded() || code.IsMostlyOpen(code.Pointee(field.Type()).Underlying().(*types.Struct))
}

// pick returns the data in the struct t that the code uses most. The struct is held
// by the field via of the last of the outer ones, if there are any.
func (s *Chooser) pick(t types.Type, via *types.Var, outer []types.Type) []pick {
	budget := entryBudget[len(outer)]
	var picks []pick
	for declared := range s.OwnStruct(t).Fields() {
		field, held := declared.Origin(), code.Innermost(declared.Type())
		p := s.profile(field, via)
		score := s.prominence(field, p) + perWriters*magnitude(p.Writes())
		switch {
		case field.Name() == "_" || p.Writes() > 0 && isClock(field, p) && p.Decisions() == 0:
		case s.isData(declared.Type()):
			if _, mentioned := s.Variables[field]; mentioned {
				picks = append(picks, pick{[]*types.Var{field}, score})
			}
		case s.OwnStruct(held) == nil || code.HasLock(held) && held != declared.Type():
		case code.Pointee(declared.Type()) == held && held != declared.Type() && !isDescription(declared):
		case len(outer)+1 < len(entryBudget) && held != t && !slices.Contains(outer, held):
			for _, inner := range s.pick(held, field, append(outer, t)) {
				picks = append(picks, pick{append([]*types.Var{field}, inner.path...), min(score, inner.score)})
			}
		}
	}
	slices.SortStableFunc(picks, func(a, b pick) int { return b.score - a.score })
	return picks[:min(len(picks), budget)]
}
