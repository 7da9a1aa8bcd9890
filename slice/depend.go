package slice

// This file builds the dependence graph from SSA instructions.
//
// Memory is modelled without a pointer analysis. A field is one variable for
// all instances of its struct. Everything else that a reference leads to (a
// map's entries, a channel's items, the insides of another package's type) is
// part of the reference's own value. So each value has a second node, for what
// is written through it: that flows back to where the reference came from, and
// from there forward again to all of its other copies.

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// dependences is the graph of a program, with what its nodes stand for.
type dependences struct {
	*program
	graph
	places []place // by node

	values    map[ssa.Value]node
	variables map[*types.Var]node // fields and package variables
	blocks    map[*ssa.BasicBlock]node
	entries   map[*ssa.Function]node
	results   map[result]node
	calls     int32

	locals   map[ssa.Value]*types.Var
	writes   []write
	external []*externalCall
	loads    map[*types.Var]map[*ssa.Function]bool // who uses each field
}

// A place is what a node stands for. At most one of value and variable is set.
type place struct {
	value    ssa.Value
	variable *types.Var
	through  bool // the writes through it, not its value
	pos      token.Pos
	what     string // if there is neither value nor variable
}

// A result is one of the results of a function, or of the tuple that an
// instruction yields.
type result struct {
	of    ssa.Value
	index int
	inner bool // as the function returns it
}

// A write is an instruction that may change a variable.
type write struct {
	instr  ssa.Instruction
	target ssa.Value // an address, or a reference that is written through
}

func newDependences(p *program) *dependences {
	d := &dependences{
		program:   p,
		locals:    make(map[ssa.Value]*types.Var),
		values:    make(map[ssa.Value]node),
		variables: make(map[*types.Var]node),
		blocks:    make(map[*ssa.BasicBlock]node),
		entries:   make(map[*ssa.Function]node),
		results:   make(map[result]node),
		loads:     make(map[*types.Var]map[*ssa.Function]bool),
	}
	for _, fn := range p.functions {
		for i, branches := range controllers(fn) {
			block := d.block(fn.Blocks[i])
			d.link(d.entry(fn), block, decides)
			for _, branch := range branches {
				d.link(d.condition(branch), block, decides)
				d.link(d.block(branch), block, decides)
			}
		}
		for instr := range instructions(fn) {
			d.instruction(instr)
		}
	}
	return d
}

func (d *dependences) newPlace(at place, shared bool) node {
	d.places = append(d.places, at)
	return d.newNode(shared)
}

// newPair returns a new node, which is followed by that of the writes through it.
func (d *dependences) newPair(at place, shared bool) node {
	n := d.newPlace(at, shared)
	at.through = true
	d.link(d.newPlace(at, shared), n, aliases)
	return n
}

func through(n node) node { return n + 1 }

func (d *dependences) link(from, to node, f flow) { d.add(edge{from: from, to: to, flow: f}) }

func (d *dependences) value(v ssa.Value) node {
	switch v := v.(type) {
	case *ssa.Global:
		if variable, ok := v.Object().(*types.Var); ok && d.own[variable.Pkg()] {
			return d.variable(variable)
		}
		return d.newPair(place{}, false) // os.Stdout must not join all who print
	case *ssa.Const, *ssa.Function, *ssa.Builtin:
		return d.newPair(place{}, false)
	}
	n, ok := d.values[v]
	if !ok {
		_, captured := v.(*ssa.FreeVar)
		n = d.newPair(place{value: v, pos: v.Pos()}, captured)
		d.values[v] = n
	}
	return n
}

func (d *dependences) variable(v *types.Var) node {
	v = v.Origin()
	n, ok := d.variables[v]
	if !ok {
		n = d.newPair(place{variable: v, pos: v.Pos()}, true)
		d.variables[v] = n
	}
	return n
}

func (d *dependences) block(b *ssa.BasicBlock) node {
	n, ok := d.blocks[b]
	if !ok {
		n = d.newPlace(place{}, false)
		d.blocks[b] = n
	}
	return n
}

func (d *dependences) entry(fn *ssa.Function) node {
	n, ok := d.entries[fn]
	if !ok {
		var at place
		if fn.Synthetic == "" || fn.Origin() != nil {
			at = place{pos: fn.Pos(), what: "whether " + functionName(fn) + " is called"}
		}
		n = d.newPlace(at, false)
		d.entries[fn] = n
	}
	return n
}

func (d *dependences) result(r result) node {
	if _, tuple := r.of.Type().(*types.Tuple); !tuple && !r.inner {
		return d.value(r.of)
	}
	n, ok := d.results[r]
	if !ok {
		var at place
		if !r.inner {
			at = place{value: r.of, pos: r.of.Pos()}
		}
		n = d.newPair(at, false)
		d.results[r] = n
	}
	return n
}

// condition returns a node for the branch that ends b.
func (d *dependences) condition(b *ssa.BasicBlock) node {
	return d.value(b.Instrs[len(b.Instrs)-1].(*ssa.If).Cond)
}

// copy records that to, of type t, is a copy of from or of an element of it.
func (d *dependences) copy(from, to node, t types.Type) {
	d.link(from, to, copies)
	if d.isReference(t) {
		d.link(through(to), through(from), aliases)
	}
}

// isReference reports whether a write through a value of type t can be seen
// through a copy of it, other than in the program's own fields.
func (d *dependences) isReference(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic, *types.Signature:
		return false
	case *types.Struct:
		return u.NumFields() > 0 && d.ownStruct(t) == nil && !isTime(t)
	case *types.Interface:
		path, name := nameOf(t)
		return path != "context" && name != "error"
	}
	return true
}

// put records that instr stores x in what the reference into leads to.
func (d *dependences) put(instr ssa.Instruction, x, into ssa.Value) {
	d.link(d.value(x), through(d.value(into)), copies)
	if d.isReference(x.Type()) && d.ownStruct(deref(x.Type())) == nil {
		d.link(through(d.value(into)), through(d.value(x)), aliases)
	}
	d.change(instr, into)
}

// change records that instr writes through the reference target.
func (d *dependences) change(instr ssa.Instruction, target ssa.Value) {
	d.link(d.block(instr.Block()), through(d.value(target)), decides)
	d.writes = append(d.writes, write{instr, target})
}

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
	d.link(d.block(s.Block()), stored, decides)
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
