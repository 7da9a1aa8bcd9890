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
	effects   map[*ssa.BasicBlock]node
	entries   map[*ssa.Function]node
	results   map[result]node
	calls     int32

	locals   map[ssa.Value]*types.Var
	uses     map[token.Position][]node // a local's values, by where it is declared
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
		effects:   make(map[*ssa.BasicBlock]node),
		uses:      make(map[token.Position][]node),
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

// block returns a node for whether b runs, given that its function is called.
func (d *dependences) block(b *ssa.BasicBlock) node {
	n, ok := d.blocks[b]
	if !ok {
		n = d.newPlace(place{}, false)
		d.blocks[b] = n
	}
	return n
}

// runs returns a node for whether instr runs at all. Effects depend on that,
// but a function's results only on the way taken through it.
func (d *dependences) runs(instr ssa.Instruction) node {
	n, ok := d.effects[instr.Block()]
	if !ok {
		n = d.newPlace(place{}, false)
		d.effects[instr.Block()] = n
		d.link(d.entry(instr.Parent()), n, decides)
		d.link(d.block(instr.Block()), n, decides)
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
	d.link(d.runs(instr), through(d.value(target)), decides)
	d.writes = append(d.writes, write{instr, target})
}
