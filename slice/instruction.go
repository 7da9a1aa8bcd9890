package slice

// This file adds the dependences of each kind of instruction but calls.

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

func (d *dependences) instruction(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		d.name(instr)
	case ssa.CallInstruction:
		d.call(instr)
	case *ssa.Store:
		d.store(instr)
	case *ssa.MapUpdate:
		d.put(instr, instr.Value, instr.Map)
		d.link(d.value(instr.Key), through(d.value(instr.Map)), computes)
	case *ssa.Send:
		d.put(instr, instr.X, instr.Chan)
	case *ssa.Select:
		d.choose(instr)
	case *ssa.Return:
		for i, v := range instr.Results {
			returned := d.result(result{instr.Parent(), i, true})
			d.copy(d.value(v), returned, v.Type())
			d.link(d.block(instr.Block()), returned, decides)
		}
	case ssa.Value:
		d.compute(instr)
	}
}

// name remembers which local variable a value is.
func (d *dependences) name(ref *ssa.DebugRef) {
	v, ok := ref.Object().(*types.Var)
	if !ok || v.IsField() || v.Kind() == types.PackageVar || ref.X.Parent() == nil {
		return
	}
	at := d.fset.Position(v.Pos())
	at.Offset = 0 // cgo's output keeps only lines and columns
	d.uses[at] = append(d.uses[at], d.value(ref.X))
	if d.locals[ref.X] == nil {
		d.locals[ref.X] = v
		if n := d.value(ref.X); !d.places[n].pos.IsValid() {
			d.places[n].pos = ref.Pos()
		}
	}
}

func (d *dependences) store(s *ssa.Store) {
	field := d.variableAt(s.Addr)
	if field == nil {
		d.put(s, s.Val, s.Addr)
		return
	}
	// An assignment leaves alone what the variable referred to before.
	stored := d.newPair(place{pos: s.Pos()}, false)
	d.copy(d.value(s.Val), stored, s.Val.Type())
	d.copy(stored, d.variable(field), s.Val.Type())
	d.link(d.runs(s), stored, decides)
	d.writes = append(d.writes, write{s, s.Addr})
}

// variableAt returns the program's field or package variable whose address
// addr is, or nil.
func (d *dependences) variableAt(addr ssa.Value) *types.Var {
	switch addr := addr.(type) {
	case *ssa.FieldAddr:
		if s := d.ownStruct(deref(addr.X.Type())); s != nil {
			return s.Field(addr.Field).Origin()
		}
	case *ssa.Global:
		if v, ok := addr.Object().(*types.Var); ok && d.own[v.Pkg()] {
			return v
		}
	}
	return nil
}

// choose handles a select, which yields the index of a case, whether its
// channel was open, and an item for each case that receives.
func (d *dependences) choose(s *ssa.Select) {
	item := 2
	for _, state := range s.States {
		if state.Dir == types.SendOnly {
			d.put(s, state.Send, state.Chan)
			continue
		}
		channel := d.value(state.Chan)
		d.link(channel, d.result(result{of: s, index: 0}), decides)
		d.link(channel, d.result(result{of: s, index: 1}), decides)
		d.copy(channel, d.result(result{of: s, index: item}), s.Type().(*types.Tuple).At(item).Type())
		item++
	}
}

// compute handles the instructions that yield a value and change nothing.
func (d *dependences) compute(v ssa.Value) {
	n, block := d.value(v), v.(ssa.Instruction).Block()
	// first makes the first result, of one or of a comma-ok pair, a copy of x.
	first := func(x ssa.Value) {
		t := v.Type()
		if pair, ok := t.(*types.Tuple); ok {
			t = pair.At(0).Type()
			d.link(d.value(x), d.result(result{of: v, index: 1}), computes)
		}
		d.copy(d.value(x), d.result(result{of: v}), t)
	}
	switch v := v.(type) {
	case *ssa.Phi:
		for i, x := range v.Edges {
			d.copy(d.value(x), n, v.Type())
			pred := block.Preds[i]
			d.link(d.block(pred), n, decides)
			if len(pred.Succs) > 1 {
				d.link(d.condition(pred), n, decides)
			}
		}
	case *ssa.FieldAddr:
		d.selection(v, v.X, deref(v.X.Type()), v.Field)
	case *ssa.Field:
		d.selection(v, v.X, v.X.Type(), v.Field)
	case *ssa.Extract:
		d.copy(d.result(result{of: v.Tuple, index: v.Index}), n, v.Type())
	case *ssa.Next:
		for i := range 3 { // whether there is one, the key, the element
			d.copy(d.value(v.Iter), d.result(result{of: v, index: i}), v.Type().(*types.Tuple).At(i).Type())
		}
	case *ssa.MakeClosure:
		for i, binding := range v.Bindings {
			d.copy(d.value(binding), d.value(v.Fn.(*ssa.Function).FreeVars[i]), binding.Type())
		}
	case *ssa.UnOp:
		if v.Op != token.MUL && v.Op != token.ARROW {
			d.link(d.value(v.X), n, computes)
			break
		}
		first(v.X)
		if v.Op == token.ARROW { // what comes next waits for the sender
			d.link(d.value(v.X), d.block(block), decides)
		}
	case *ssa.Lookup:
		first(v.X)
		d.link(d.value(v.Index), d.result(result{of: v}), computes)
		if v.CommaOk {
			d.link(d.value(v.Index), d.result(result{of: v, index: 1}), computes)
		}
	case *ssa.TypeAssert:
		first(v.X)
	case *ssa.Range:
		d.link(d.value(v.X), n, copies)
		d.link(through(n), through(d.value(v.X)), aliases)
	case *ssa.MakeInterface:
		d.copy(d.value(v.X), n, v.X.Type())
	case *ssa.ChangeType, *ssa.ChangeInterface, *ssa.Convert, *ssa.MultiConvert,
		*ssa.SliceToArrayPointer, *ssa.Slice, *ssa.Index, *ssa.IndexAddr:
		operands := v.(ssa.Instruction).Operands(nil)
		first(*operands[0])
		d.derive(n, operands[1:])
	default:
		d.derive(n, v.(ssa.Instruction).Operands(nil))
	}
}

func (d *dependences) derive(n node, operands []*ssa.Value) {
	for _, operand := range operands {
		if _, constant := (*operand).(*ssa.Const); *operand != nil && !constant {
			d.link(d.value(*operand), n, computes)
		}
	}
}

// selection handles v, which selects a field from x, a struct of type t.
func (d *dependences) selection(v, x ssa.Value, t types.Type, index int) {
	s := d.ownStruct(t)
	if s == nil {
		d.copy(d.value(x), d.value(v), v.Type())
		return
	}
	field := s.Field(index).Origin()
	d.copy(d.variable(field), d.value(v), v.Type())
	d.link(d.value(x), d.value(v), computes) // as when all of x was decoded
	if d.loads[field] == nil {
		d.loads[field] = make(map[*ssa.Function]bool)
	}
	d.loads[field][v.Parent()] = true
}
