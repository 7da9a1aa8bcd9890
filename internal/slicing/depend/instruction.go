package depend

// This file adds the dependences of each kind of instruction but calls.

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

func (d *Dependences) instruction(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		d.name(instr)
	case ssa.CallInstruction:
		d.call(instr)
	case *ssa.Store:
		d.store(instr)
	case *ssa.MapUpdate:
		d.put(instr, instr.Value, instr.Map)
		d.Link(d.Value(instr.Key), Through(d.Value(instr.Map)), graph.Computes)
	case *ssa.Send:
		d.put(instr, instr.X, instr.Chan)
	case *ssa.Select:
		d.choose(instr)
	case *ssa.Return:
		for i, v := range instr.Results {
			returned := d.Result(Result{instr.Parent(), i, true})
			d.copy(d.Value(v), returned, v.Type())
			d.Link(d.Block(instr.Block()), returned, graph.Decides)
		}
	case ssa.Value:
		d.compute(instr)
	}
}

// name remembers which local variable a value is.
func (d *Dependences) name(ref *ssa.DebugRef) {
	v, ok := ref.Object().(*types.Var)
	if !ok || v.IsField() || v.Kind() == types.PackageVar || ref.X.Parent() == nil {
		return
	}
	at := d.Fset.Position(v.Pos())
	at.Offset = 0 // cgo's output keeps only lines and columns
	d.Uses[at] = append(d.Uses[at], d.Value(ref.X))
	if d.Locals[ref.X] == nil {
		d.Locals[ref.X] = v
		if n := d.Value(ref.X); !d.Places[n].Pos.IsValid() {
			d.Places[n].Pos = ref.Pos()
		}
	}
}

func (d *Dependences) store(s *ssa.Store) {
	field := d.VariableAt(s.Addr)
	if field == nil {
		d.put(s, s.Val, s.Addr)
		return
	}
	// An assignment leaves alone what the variable referred to before.
	stored := d.newPair(Place{Pos: s.Pos()}, false)
	d.copy(d.Value(s.Val), stored, s.Val.Type())
	d.copy(stored, d.Variable(field), s.Val.Type())
	d.Link(d.Runs(s), stored, graph.Decides)
	d.Writes = append(d.Writes, Write{s, s.Addr})
}

// VariableAt returns the program's field or package variable whose address
// addr is, or nil.
func (d *Dependences) VariableAt(addr ssa.Value) *types.Var {
	switch addr := addr.(type) {
	case *ssa.FieldAddr:
		if s := d.OwnStruct(code.Deref(addr.X.Type())); s != nil {
			return s.Field(addr.Field).Origin()
		}
	case *ssa.Global:
		if v, ok := addr.Object().(*types.Var); ok && d.Own[v.Pkg()] {
			return v
		}
	}
	return nil
}

// choose handles a select, which yields the index of a case, whether its
// channel was open, and an item for each case that receives.
func (d *Dependences) choose(s *ssa.Select) {
	item := 2
	for _, state := range s.States {
		if state.Dir == types.SendOnly {
			d.put(s, state.Send, state.Chan)
			continue
		}
		channel := d.Value(state.Chan)
		d.Link(channel, d.Result(Result{Of: s, Index: 0}), graph.Decides)
		d.Link(channel, d.Result(Result{Of: s, Index: 1}), graph.Decides)
		d.copy(channel, d.Result(Result{Of: s, Index: item}), s.Type().(*types.Tuple).At(item).Type())
		item++
	}
}

// compute handles the instructions that yield a value and change nothing.
func (d *Dependences) compute(v ssa.Value) {
	n, block := d.Value(v), v.(ssa.Instruction).Block()
	// first makes the first result, of one or of a comma-ok pair, a copy of x.
	first := func(x ssa.Value) {
		t := v.Type()
		if pair, ok := t.(*types.Tuple); ok {
			t = pair.At(0).Type()
			d.Link(d.Value(x), d.Result(Result{Of: v, Index: 1}), graph.Computes)
		}
		d.copy(d.Value(x), d.Result(Result{Of: v}), t)
	}
	switch v := v.(type) {
	case *ssa.Phi:
		for i, x := range v.Edges {
			d.copy(d.Value(x), n, v.Type())
			pred := block.Preds[i]
			d.Link(d.Block(pred), n, graph.Decides)
			if len(pred.Succs) > 1 {
				d.Link(d.condition(pred), n, graph.Decides)
			}
		}
	case *ssa.FieldAddr:
		d.selection(v, v.X, code.Deref(v.X.Type()), v.Field)
	case *ssa.Field:
		d.selection(v, v.X, v.X.Type(), v.Field)
	case *ssa.Extract:
		d.copy(d.Result(Result{Of: v.Tuple, Index: v.Index}), n, v.Type())
	case *ssa.Next:
		for i := range 3 { // whether there is one, the key, the element
			d.copy(d.Value(v.Iter), d.Result(Result{Of: v, Index: i}), v.Type().(*types.Tuple).At(i).Type())
		}
	case *ssa.MakeClosure:
		for i, binding := range v.Bindings {
			d.copy(d.Value(binding), d.Value(v.Fn.(*ssa.Function).FreeVars[i]), binding.Type())
		}
	case *ssa.UnOp:
		if v.Op != token.MUL && v.Op != token.ARROW {
			d.Link(d.Value(v.X), n, graph.Computes)
			break
		}
		first(v.X)
		if v.Op == token.ARROW { // what comes next waits for the sender
			d.Link(d.Value(v.X), d.Block(block), graph.Decides)
		}
	case *ssa.Lookup:
		first(v.X)
		d.Link(d.Value(v.Index), d.Result(Result{Of: v}), graph.Computes)
		if v.CommaOk {
			d.Link(d.Value(v.Index), d.Result(Result{Of: v, Index: 1}), graph.Computes)
		}
	case *ssa.TypeAssert:
		first(v.X)
	case *ssa.Range:
		d.Link(d.Value(v.X), n, graph.Copies)
		d.Link(Through(n), Through(d.Value(v.X)), graph.Aliases)
	case *ssa.MakeInterface:
		d.copy(d.Value(v.X), n, v.X.Type())
	case *ssa.ChangeType, *ssa.ChangeInterface, *ssa.Convert, *ssa.MultiConvert,
		*ssa.SliceToArrayPointer, *ssa.Slice, *ssa.Index, *ssa.IndexAddr:
		operands := v.(ssa.Instruction).Operands(nil)
		first(*operands[0])
		d.derive(n, operands[1:])
	default:
		d.derive(n, v.(ssa.Instruction).Operands(nil))
	}
}

func (d *Dependences) derive(n graph.Node, operands []*ssa.Value) {
	for _, operand := range operands {
		if _, constant := (*operand).(*ssa.Const); *operand != nil && !constant {
			d.Link(d.Value(*operand), n, graph.Computes)
		}
	}
}

// selection handles v, which selects a field from x, a struct of type t.
func (d *Dependences) selection(v, x ssa.Value, t types.Type, index int) {
	s := d.OwnStruct(t)
	if s == nil {
		d.copy(d.Value(x), d.Value(v), v.Type())
		return
	}
	field := s.Field(index).Origin()
	d.copy(d.Variable(field), d.Value(v), v.Type())
	d.Link(d.Value(x), d.Value(v), graph.Computes) // as when all of x was decoded
	if d.Loads[field] == nil {
		d.Loads[field] = make(map[*ssa.Function]bool)
	}
	d.Loads[field][v.Parent()] = true
}
