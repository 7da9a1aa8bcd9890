// Package depend builds a program's dependence graph from its SSA instructions.
//
// Memory is modelled without a pointer analysis. A field is one variable for
// all instances of its struct. Everything else that a reference leads to (a
// map's entries, a channel's items, the insides of another package's type) is
// part of the reference's own value. So each value has a second node, for what
// is written [Through] it: that flows back to where the reference came from, and
// from there forward again to all of its other copies. In
//
//	votes := n.votes
//	votes[m.From] = m.Granted
//
// m.Granted flows to what is written through votes, from there to what is written
// through the field, and so to the field's value, wherever that is read.
package depend

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// Dependences is the graph of a program, with what its nodes stand for.
type Dependences struct {
	*code.Program
	graph.Graph
	Places []Place // by node

	Values    map[ssa.Value]graph.Node
	Variables map[*types.Var]graph.Node // fields and package variables
	blocks    map[*ssa.BasicBlock]graph.Node
	Effects   map[*ssa.BasicBlock]graph.Node // see Runs
	entries   map[*ssa.Function]graph.Node
	results   map[Result]graph.Node
	calls     int32

	Locals   map[ssa.Value]*types.Var        // the local variable that a value is
	Uses     map[token.Position][]graph.Node // a local's values, by where it is declared
	Writes   []Write
	External []*ExternalCall
	Loads    map[*types.Var]map[*ssa.Function]bool // who uses each field
}

// A Place is what a node stands for. At most one of value and variable is set.
type Place struct {
	Value    ssa.Value
	Variable *types.Var
	Through  bool // the writes through it, not its value
	Pos      token.Pos
	What     string // if there is neither value nor variable
}

// A Result is one of the results of a function, or of the tuple that an
// instruction yields.
type Result struct {
	Of    ssa.Value
	Index int
	Inner bool // as the function returns it
}

// A Write is an instruction that may change a variable.
type Write struct {
	Instr  ssa.Instruction
	Target ssa.Value // an address, or a reference that is written through
}

// Build returns the dependences of data and of control in p.
func Build(p *code.Program) *Dependences {
	d := &Dependences{
		Program:   p,
		Effects:   make(map[*ssa.BasicBlock]graph.Node),
		Uses:      make(map[token.Position][]graph.Node),
		Locals:    make(map[ssa.Value]*types.Var),
		Values:    make(map[ssa.Value]graph.Node),
		Variables: make(map[*types.Var]graph.Node),
		blocks:    make(map[*ssa.BasicBlock]graph.Node),
		entries:   make(map[*ssa.Function]graph.Node),
		results:   make(map[Result]graph.Node),
		Loads:     make(map[*types.Var]map[*ssa.Function]bool),
	}
	for _, fn := range p.Functions {
		for i, branches := range controllers(fn) {
			block := d.Block(fn.Blocks[i])
			for _, branch := range branches {
				d.Link(d.condition(branch), block, graph.Decides)
				d.Link(d.Block(branch), block, graph.Decides)
			}
		}
		for instr := range code.Instructions(fn) {
			d.instruction(instr)
		}
	}
	return d
}

// NewPlace adds a node that stands for at. It is shared if it outlives any call.
func (d *Dependences) NewPlace(at Place, shared bool) graph.Node {
	d.Places = append(d.Places, at)
	return d.NewNode(shared)
}

// newPair returns a new node, which is followed by that of the writes through it.
func (d *Dependences) newPair(at Place, shared bool) graph.Node {
	n := d.NewPlace(at, shared)
	at.Through = true
	d.Link(d.NewPlace(at, shared), n, graph.Aliases)
	return n
}

// Through returns the node for what is written through the value or variable n.
func Through(n graph.Node) graph.Node { return n + 1 }

// Link makes to depend on from, within one function or by way of a shared node.
func (d *Dependences) Link(from, to graph.Node, f graph.Flow) {
	d.Add(graph.Edge{From: from, To: to, Flow: f})
}

// Value returns the node for v. A constant gets a new one each time, so that it joins nothing.
func (d *Dependences) Value(v ssa.Value) graph.Node {
	switch v := v.(type) {
	case *ssa.Global:
		if variable, ok := v.Object().(*types.Var); ok && d.Own[variable.Pkg()] {
			return d.Variable(variable)
		}
		return d.newPair(Place{}, false) // os.Stdout must not join all who print
	case *ssa.Const, *ssa.Function, *ssa.Builtin:
		return d.newPair(Place{}, false)
	}
	n, ok := d.Values[v]
	if !ok {
		_, captured := v.(*ssa.FreeVar)
		n = d.newPair(Place{Value: v, Pos: v.Pos()}, captured)
		d.Values[v] = n
	}
	return n
}

// Variable returns the node for a field or a package variable.
func (d *Dependences) Variable(v *types.Var) graph.Node {
	v = v.Origin()
	n, ok := d.Variables[v]
	if !ok {
		n = d.newPair(Place{Variable: v, Pos: v.Pos()}, true)
		d.Variables[v] = n
	}
	return n
}

// Block returns a node for whether b runs, given that its function is called.
func (d *Dependences) Block(b *ssa.BasicBlock) graph.Node {
	n, ok := d.blocks[b]
	if !ok {
		n = d.NewPlace(Place{}, false)
		d.blocks[b] = n
	}
	return n
}

// Runs returns a node for whether instr runs at all. Effects depend on that,
// but a function's results only on the way taken through it.
func (d *Dependences) Runs(instr ssa.Instruction) graph.Node {
	n, ok := d.Effects[instr.Block()]
	if !ok {
		n = d.NewPlace(Place{}, false)
		d.Effects[instr.Block()] = n
		d.Link(d.Entry(instr.Parent()), n, graph.Decides)
		d.Link(d.Block(instr.Block()), n, graph.Decides)
	}
	return n
}

// Entry returns the node for whether fn is called.
func (d *Dependences) Entry(fn *ssa.Function) graph.Node {
	n, ok := d.entries[fn]
	if !ok {
		var at Place
		if fn.Synthetic == "" || fn.Origin() != nil {
			at = Place{Pos: fn.Pos(), What: "whether " + code.FunctionName(fn) + " is called"}
		}
		n = d.NewPlace(at, false)
		d.entries[fn] = n
	}
	return n
}

// Result returns the node for r.
func (d *Dependences) Result(r Result) graph.Node {
	if _, tuple := r.Of.Type().(*types.Tuple); !tuple && !r.Inner {
		return d.Value(r.Of)
	}
	n, ok := d.results[r]
	if !ok {
		var at Place
		if !r.Inner {
			at = Place{Value: r.Of, Pos: r.Of.Pos()}
		}
		n = d.newPair(at, false)
		d.results[r] = n
	}
	return n
}

// condition returns a node for the branch that ends b.
func (d *Dependences) condition(b *ssa.BasicBlock) graph.Node {
	return d.Value(b.Instrs[len(b.Instrs)-1].(*ssa.If).Cond)
}

// copy records that to, of type t, is a copy of from or of an element of it.
func (d *Dependences) copy(from, to graph.Node, t types.Type) {
	d.Link(from, to, graph.Copies)
	if d.isReference(t) {
		d.Link(Through(to), Through(from), graph.Aliases)
	}
}

// isReference reports whether a write through a value of type t can be seen
// through a copy of it, other than in the program's own fields.
func (d *Dependences) isReference(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic, *types.Signature:
		return false
	case *types.Struct:
		return u.NumFields() > 0 && d.OwnStruct(t) == nil && !code.IsTime(t)
	case *types.Interface:
		path, name := code.NameOf(t)
		return path != "context" && name != "error"
	}
	return true
}

// put records that instr stores x in what the reference into leads to.
func (d *Dependences) put(instr ssa.Instruction, x, into ssa.Value) {
	d.Link(d.Value(x), Through(d.Value(into)), graph.Copies)
	if d.isReference(x.Type()) && d.OwnStruct(code.Deref(x.Type())) == nil {
		d.Link(Through(d.Value(into)), Through(d.Value(x)), graph.Aliases)
	}
	d.Change(instr, into)
}

// Change records that instr writes through the reference target.
func (d *Dependences) Change(instr ssa.Instruction, target ssa.Value) {
	d.Link(d.Runs(instr), Through(d.Value(target)), graph.Decides)
	d.Writes = append(d.Writes, Write{instr, target})
}
