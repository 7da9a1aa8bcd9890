package slice

// This file decides, for one variable, whether it is protocol state.

import (
	"go/types"
	"slices"
	"strings"
)

// A candidate is a variable that could be watched, as a path from some root.
type candidate struct {
	leaf  *types.Var
	path  []*types.Var // the fields that lead to it, itself included
	score int          // how plainly it is protocol state; at least 1
	label label
}

// A label is a variable that never changes, but tells a node from its peers.
type label string

const (
	nodeName label = "names the node"
	nodePart label = "gives the node its part"
)

func (c candidate) isName() bool { return c.label == nodeName }

// A context is what a variable inherits from the fields that lead to it.
type context struct {
	replaced bool // one of them is assigned while serving
	received bool // and with what the network sent
	setting  bool // one of them is named as configuration
}

func (s *Slice) descend(outer context, field *types.Var) context {
	_, typeName := nameOf(field.Type())
	n, known := s.variables[field]
	_, byValue := field.Type().Underlying().(*types.Struct)
	replaced := s.replaced[field] || byValue && s.changed[field]
	return context{
		replaced: outer.replaced || replaced,
		received: outer.received || replaced && known && s.receivedData.has(n),
		setting:  outer.setting || settingWords.ends(field.Name()) || settingWords.ends(typeName),
	}
}

// judge returns v as a candidate, unless it is not protocol state.
func (s *Slice) judge(v *types.Var, outer context) (candidate, bool) {
	n, used := s.variables[v]
	if !used || !s.isRecordable(v) {
		return candidate{}, false
	}
	in, out := strength(n, s.receivedData, s.received), strength(n, s.sentData, s.sent)
	c := candidate{leaf: v, path: []*types.Var{v}, score: in + out}
	if !s.changed[v] || outer.setting && !outer.received {
		if c.label = s.labelOf(v); c.label != "" {
			c.score++
			return c, c.score > 1
		}
		// It may still change as part of a struct that is assigned whole.
		if !outer.replaced || outer.setting && !outer.received || limitWords.in(v.Name()) {
			return candidate{}, false
		}
		if outer.received {
			c.score = 2 + out
		}
		c.score--
	}
	switch {
	case s.changed[v] && !s.assigned[v] && out == 0: // a count that nothing depends on may be a metric
		c.score = 1
		metric := metricWords.in(v.Name()) || metricWords.in(strings.TrimPrefix(v.Name(), "n")) || minorWords.in(v.Name())
		return c, in > 0 && !metric
	case settingWords.ends(v.Name()) && in < 2:
		return candidate{}, false
	case c.score > 0 && minorWords.in(v.Name()):
		c.score = 1
	case c.score > 0 && isEnumeration(v.Type()):
		c.score += 2 // invariants take their premises from these
	}
	return c, c.score > 0
}

// strength is 2 for a dependence of data, 1 for one of control, and 0 for none.
func strength(n node, byData, byAny *search) int {
	switch {
	case byData.has(n):
		return 2
	case byAny.has(n):
		return 1
	}
	return 0
}

// labelOf returns what kind of label v is, or "".
func (s *Slice) labelOf(v *types.Var) label {
	switch {
	case s.isIdentity(v):
		return nodeName
	case partWords.ends(v.Name()) && isBoolean(v.Type()), isEnumeration(v.Type()) && partWords.in(v.Name()), strings.EqualFold(v.Name(), "role"):
		return nodePart
	}
	return ""
}

// isIdentity reports whether v is named as a node's own name, or is copied to
// the field of a message that names its sender.
func (s *Slice) isIdentity(v *types.Var) bool {
	basic, ok := v.Type().Underlying().(*types.Basic)
	if !ok || basic.Info()&(types.IsInteger|types.IsString) == 0 {
		return false
	}
	name := split(v.Name())
	if len(name) > 0 && identityWords[name[len(name)-1]] && (len(name) == 1 || len(name) == 2 && ownWords[name[0]]) {
		return true
	}
	signs := false
	start := s.variables[v]
	s.walk([]node{start}, forward, copies, func(n node) bool {
		field := s.places[n].variable
		if field == nil || n == start {
			return true
		}
		signs = signs || senderWords.in(field.Name()) && s.sentData.has(n)
		return false
	})
	return signs
}

// isEnumeration reports whether t is a named type with constants.
func isEnumeration(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	scope, count := named.Obj().Pkg().Scope(), 0
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), named) {
			count++
		}
	}
	return count > 1
}

// isIncidental reports whether v is named as a buffer, a metric, a timer or the like.
func isIncidental(v *types.Var) bool {
	_, typeName := nameOf(v.Type())
	return v.Name() == "_" || incidentalWords.in(v.Name()) || incidentalWords.ends(typeName)
}

// isRecordable reports whether v holds something that invariants can speak of.
func (s *Slice) isRecordable(v *types.Var) bool {
	t := v.Type()
	switch path, name := nameOf(t); path {
	case "sync/atomic":
		return name != "Value" && name != "Pointer"
	case "sync":
		return name == "Map"
	}
	if _, isMap := t.Underlying().(*types.Map); !isMap && isBytes(t) {
		return false // a buffer; as a map's element it would be stored data
	}
	if elem := elementOf(t); elem != nil && s.isMessage(elem) {
		// A main package shows which types are really sent; a library may not.
		kept := historyWords.in(v.Name()) || !s.library[v.Pkg()] && !s.isSent(elem)
		if s.isProtobuf(elem) && !historyWords.in(v.Name()) || s.isEnvelope(elem) && !kept {
			return false
		}
	}
	_, isBasic := t.Underlying().(*types.Basic)
	return (isBasic || elementOf(t) != nil) && s.isPlain(t, 0)
}

// isPlain reports whether t is data, rather than a message or machinery.
func (s *Slice) isPlain(t types.Type, depth int) bool {
	if isTime(t) || depth > 4 || depth > 2 && (s.isEnvelope(t) || s.isProtobuf(t)) {
		return false
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
	case *types.Map:
		_, keyIsPointer := u.Key().Underlying().(*types.Pointer)
		return !keyIsPointer && s.isPlain(u.Key(), depth+1) && (s.isPlain(u.Elem(), depth+1) || isEmptyInterface(u.Elem()) || isTypeParam(u.Elem()))
	case *types.Slice, *types.Array:
		return s.isPlain(elementOf(t), depth+1)
	case *types.Pointer:
		return s.isPlain(u.Elem(), depth+1)
	case *types.Struct:
		if u.NumFields() == 0 {
			return true
		}
		// A record with a channel or a connection in it is only a handle on
		// that, unless it has state of its own.
		fields := slices.Collect(u.Fields())
		handle := slices.ContainsFunc(fields, s.isMachinery)
		return (s.ownStruct(t) != nil || s.isProtobuf(t)) && slices.ContainsFunc(fields, func(field *types.Var) bool {
			return s.isPlain(field.Type(), depth+1) && (!handle || s.assigned[field.Origin()] && !hasLock(t))
		})
	}
	return isTypeParam(t)
}

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

func (s *Slice) isMachinery(field *types.Var) bool {
	switch field.Type().Underlying().(type) {
	case *types.Chan, *types.Signature:
		return true
	}
	_, name := nameOf(field.Type())
	return s.isWire(field.Type()) || s.isStream(field.Type()) || name == "Timer"
}
