package usage

// This file tells the kinds of writes apart, by the value that is written.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// kindOfWrite says how instr changes the variable.
func (t *trail) kindOfWrite(instr ssa.Instruction, p position) Kind {
	if !p.address {
		return Assigns
	}
	var value ssa.Value
	switch instr := instr.(type) {
	case *ssa.Store:
		value = instr.Val
	case *ssa.Call:
		if path, _ := calleeOf(&instr.Call); path != "sync/atomic" {
			return Assigns
		}
		value = instr.Call.Args[len(instr.Call.Args)-1]
		if name := instr.Call.StaticCallee().Name(); name[:len("Add")] == "Add" && !isNegative(value) {
			return Counts
		}
	}
	switch value := value.(type) {
	case *ssa.Const:
		return Resets
	case *ssa.BinOp:
		if value.Op == token.ADD && t.source(value.X) == t.variable {
			return Counts
		}
	}
	switch {
	case isReading(value, 0):
		return Stamps
	case isRecycled(value):
		return Recycles
	}
	return Assigns
}

func isNegative(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Const:
		basic, ok := v.Type().Underlying().(*types.Basic)
		return ok && basic.Info()&types.IsUnsigned == 0 && v.Int64() < 0
	case *ssa.UnOp:
		return v.Op == token.SUB || v.Op == token.XOR
	}
	return false
}

// maxConversions is how many calls may lie between the clock and a variable, as in time.Now().UTC().Unix().
const maxConversions = 3

// isReading reports whether v is the present time, in some form.
func isReading(v ssa.Value, depth int) bool {
	call, ok := v.(*ssa.Call)
	if !ok || depth > maxConversions {
		return false
	}
	if path, _ := calleeOf(&call.Call); path != "time" {
		return false
	}
	return len(call.Call.Args) == 0 || len(call.Call.Args) == 1 && isReading(call.Call.Args[0], depth+1)
}

// isRecycled reports whether v is x[:0], perhaps with something appended.
func isRecycled(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Slice:
		end, ok := v.High.(*ssa.Const)
		_, made := v.X.(*ssa.Alloc)
		return ok && end.Int64() == 0 && !made
	case *ssa.Call:
		_, builtin := calleeOf(&v.Call)
		return builtin == "append" && isRecycled(v.Call.Args[0])
	}
	return false
}

// receive notes what the value that s stores says of the variable, in either phase.
func (t *trail) receive(s *ssa.Store, p position) {
	if !p.address {
		return
	}
	t.hold([]ssa.Value{s.Val})
	if isReading(s.Val, 0) {
		return // it differs between members, but says nothing of them
	}
	// Each of several constants may be for another member.
	if _, isConstant := s.Val.(*ssa.Const); !isConstant || t.stored[t.variable] {
		t.Varies[t.variable] = true
	}
	t.stored[t.variable] = true
	if _, isBasic := s.Val.Type().Underlying().(*types.Basic); !isBasic {
		return
	}
	// In m[name] = newTopic(name), the topic is filed under its field without a mention of that.
	values := []ssa.Value{s.Val}
	if param, ok := s.Val.(*ssa.Parameter); ok {
		values = append(values, t.arguments(param)...)
	}
	for _, v := range values {
		if v.Referrers() == nil {
			continue
		}
		for _, instr := range *v.Referrers() {
			if update, ok := instr.(*ssa.MapUpdate); ok && update.Key == v && t.isOwner(code.ElementOf(update.Map.Type())) {
				t.note(Files, update)
			}
		}
	}
}

// hold notes the types of those of the values that are put in interfaces.
func (t *trail) hold(values []ssa.Value) {
	for _, v := range values {
		var held types.Type
		switch v := v.(type) {
		case *ssa.MakeInterface:
			held = v.X.Type()
		case *ssa.ChangeInterface:
			held = v.X.Type()
		}
		if held != nil && !slices.Contains(t.Holds[t.variable], held) {
			t.Holds[t.variable] = append(t.Holds[t.variable], held)
		}
	}
}
