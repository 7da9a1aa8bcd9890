package choose

// This file tells by its type whether a variable holds data, or else messages or machinery.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/words"
)

// isRecordable reports whether v holds something that invariants can speak of.
func (s *Chooser) isRecordable(v *types.Var) bool {
	t := v.Type()
	switch path, name := code.NameOf(t); path {
	case "sync/atomic":
		return name != "Value" && name != "Pointer"
	case "sync":
		return name == "Map"
	}
	if _, isMap := t.Underlying().(*types.Map); !isMap && code.IsBytes(t) {
		return false // a buffer; as a map's element it would be stored data
	}
	if elem := code.ElementOf(t); elem != nil && s.IsMessage(elem) {
		// A main package shows which types are really sent; a library may not.
		kept := words.History.In(v.Name()) || !s.Library[v.Pkg()] && !s.IsSent(elem)
		if s.IsProtobuf(elem) && !words.History.In(v.Name()) || s.IsEnvelope(elem) && !kept {
			return false
		}
	}
	_, isBasic := t.Underlying().(*types.Basic)
	return (isBasic || code.ElementOf(t) != nil) && s.isPlain(t, 0)
}

// How far below a variable its types are looked into. Each pointer, collection and field is one level.
const (
	maxPlainDepth   = 4
	maxMessageDepth = 2 // as in a []*Entry, which isRecordable has judged already
)

// isPlain reports whether t is data, rather than a message or machinery.
func (s *Chooser) isPlain(t types.Type, depth int) bool {
	if code.IsTime(t) || depth > maxPlainDepth {
		return false
	}
	if depth > maxMessageDepth && (s.IsEnvelope(t) || s.IsProtobuf(t)) {
		return false
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
	case *types.Map:
		if _, keyIsPointer := u.Key().Underlying().(*types.Pointer); keyIsPointer || !s.isPlain(u.Key(), depth+1) {
			return false
		}
		return s.isPlain(u.Elem(), depth+1) || code.IsEmptyInterface(u.Elem()) || isTypeParam(u.Elem())
	case *types.Slice, *types.Array:
		return s.isPlain(code.ElementOf(t), depth+1)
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
		return (s.OwnStruct(t) != nil || s.IsProtobuf(t)) && slices.ContainsFunc(fields, func(field *types.Var) bool {
			return s.isPlain(field.Type(), depth+1) && (!handle || s.Assigned[field.Origin()] && !code.HasLock(t))
		})
	}
	return isTypeParam(t)
}

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

func (s *Chooser) isMachinery(field *types.Var) bool {
	switch field.Type().Underlying().(type) {
	case *types.Chan, *types.Signature:
		return true
	}
	_, name := code.NameOf(field.Type())
	return s.IsWire(field.Type()) || s.IsStream(field.Type()) || name == "Timer"
}
