package usage

// This file follows one mention of a variable to its uses. It goes through what keeps
// the value recognisable: copies, conversions, sums, lengths and atomic loads. It goes
// down into callees and up out of accessors, but only so far, and never up after down.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

const (
	maxCalls  = 2   // that a trail passes, down or up
	maxValues = 400 // on one trail
)

// A trail is all that is followed from one mention.
type trail struct {
	*Uses
	variable *types.Var
	vias     []*types.Var // see Uses.sources
	seen     map[ssa.Value]bool
}

// A position says how a value on a trail stands to the variable.
type position struct {
	address  bool // it points to the variable
	derived  bool // it is computed from the variable, and no copy
	entry    bool // it is in the variable, which is a collection
	down, up int  // the calls passed
}

func (t *trail) note(kind Kind, at ssa.Instruction) {
	if t.uses[t.variable] == nil {
		t.uses[t.variable] = make(map[use]bool)
	}
	for _, via := range t.vias {
		t.uses[t.variable][use{kind, at.Parent(), via}] = true
	}
}

func (t *trail) follow(v ssa.Value, p position) {
	if t.seen[v] || len(t.seen) > maxValues || v.Referrers() == nil {
		return
	}
	t.seen[v] = true
	for _, instr := range *v.Referrers() {
		t.step(v, instr, p)
	}
}

// step notes what instr does with v.
func (t *trail) step(v ssa.Value, instr ssa.Instruction, p position) {
	// A method of a client in a map may well write to the client, but not to the map.
	_, stores := instr.(*ssa.Store)
	_, updates := instr.(*ssa.MapUpdate)
	if !p.derived && (!p.entry || stores || updates) && slices.Contains(t.Changes[v], instr) {
		t.note(t.kindOfWrite(instr, p), instr)
	}
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		return
	case *ssa.Store:
		if instr.Addr == v {
			t.receive(instr, p)
			return
		}
		t.store(instr, p)
	case ssa.CallInstruction:
		t.call(v, instr, p)
	case *ssa.Return:
		t.leave(v, instr, p)
	case *ssa.If:
		t.note(Tests, instr)
	case *ssa.BinOp:
		t.combine(v, instr, p)
	case *ssa.MapUpdate:
		if instr.Key == v {
			t.key(instr.Map, instr, p)
		}
	case ssa.Value:
		t.compute(v, instr, p)
	}
	if !p.address && p.down == 0 {
		t.note(Reads, instr)
	}
}

// compute follows v into a value that is made of it.
func (t *trail) compute(v, result ssa.Value, p position) {
	instr := result.(ssa.Instruction)
	look := func(collection ssa.Value) {
		if collection != v {
			t.key(collection, instr, p)
			return
		}
		t.note(Consults, instr)
		t.follow(result, position{entry: true, derived: p.derived, down: p.down, up: p.up})
	}
	switch result := result.(type) {
	case *ssa.Lookup:
		look(result.X)
	case *ssa.Index:
		look(result.X)
	case *ssa.IndexAddr:
		look(result.X)
	case *ssa.Range:
		look(result.X)
	case *ssa.Slice:
		if result.X == v {
			t.follow(result, p)
		} else {
			t.note(Orders, instr)
		}
	case *ssa.UnOp:
		p.address = false
		t.follow(result, p)
	case *ssa.FieldAddr, *ssa.Field:
		if field, _ := t.selected(result); field == nil { // the program's own have their own trails
			t.follow(result, position{entry: true, derived: p.derived, down: p.down, up: p.up})
		}
	case *ssa.MakeClosure:
		t.follow(result.Fn.(*ssa.Function).FreeVars[slices.Index(result.Bindings, v)], p)
	case *ssa.Phi, *ssa.Convert, *ssa.ChangeType, *ssa.MakeInterface, *ssa.TypeAssert, *ssa.Extract, *ssa.Next:
		t.follow(result, p)
	}
}

// key notes that the variable picks from a collection.
func (t *trail) key(collection ssa.Value, at ssa.Instruction, p position) {
	if p.entry {
		return
	}
	t.note(Keys, at)
	if _, stores := at.(*ssa.MapUpdate); stores && !p.derived && t.isOwner(code.ElementOf(collection.Type())) {
		t.note(Files, at)
	}
}

// isOwner reports whether a value of type held may be the struct that has the variable.
func (t *trail) isOwner(held types.Type) bool {
	has := func(owner types.Type) bool {
		s := t.OwnStruct(code.Deref(owner))
		return s != nil && slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool {
			return field.Origin() == t.variable || slices.Contains(t.vias, field.Origin())
		})
	}
	return held != nil && (has(held) || slices.ContainsFunc(t.Implementations(held), func(n *types.Named) bool { return has(n) }))
}

// combine follows v into a comparison or a sum.
func (t *trail) combine(v ssa.Value, op *ssa.BinOp, p position) {
	other := op.X
	if other == v {
		other = op.Y
	}
	kind := Orders
	switch op.Op {
	case token.LSS, token.LEQ, token.GTR, token.GEQ:
	case token.EQL, token.NEQ:
		kind = Equates
	default:
		t.note(Computes, op)
		p.derived = true
		t.follow(op, p)
		return
	}
	if constant, ok := other.(*ssa.Const); ok {
		if constant.IsNil() && !p.entry {
			t.note(TestsNil, op)
		}
		if !constant.IsNil() || types.IsInterface(v.Type()) && !p.entry {
			t.note(Tests, op)
		}
		return
	}
	// To compare old settings with new ones is to make no use of them.
	if p.entry || kind == Equates && t.isSetting() && t.source(other) == t.variable {
		return
	}
	t.note(kind, op)
	this := operand{t.variable, op.X == v}
	if slices.Contains(t.operands[op], this) {
		return
	}
	for _, rival := range t.operands[op] {
		if rival.left != this.left {
			link(t.Rivals, t.variable, rival.variable)
			link(t.Rivals, rival.variable, t.variable)
		}
	}
	t.operands[op] = append(t.operands[op], this)
}

// isSetting reports whether the variable was selected from a bulky struct.
func (t *trail) isSetting() bool {
	return slices.ContainsFunc(t.vias, func(via *types.Var) bool { return via != nil && code.IsBulky(code.Pointee(via.Type())) })
}

// store follows the variable into another, or into a local that is kept in memory.
func (t *trail) store(s *ssa.Store, p position) {
	if into := t.VariableAt(s.Addr); into != nil {
		if !p.entry && !p.address {
			link(t.Into, t.variable, into)
		}
		return
	}
	cell, ok := s.Addr.(*ssa.Alloc)
	if !ok {
		return
	}
	for _, instr := range *cell.Referrers() {
		if load, ok := instr.(*ssa.UnOp); ok {
			t.follow(load, p)
		}
	}
}

// call follows v into the callees of site, or through a function that has no body.
func (t *trail) call(v ssa.Value, site ssa.CallInstruction, p position) {
	call := site.Common()
	if p.address {
		t.Varies[t.variable] = true
	}
	if callees := t.Callees[site]; callees != nil {
		i := slices.Index(call.Args, v)
		if i < 0 || p.down+p.up >= maxCalls {
			return
		}
		p.down++
		for _, callee := range callees {
			t.follow(callee.Params[len(callee.Params)-len(call.Args)+i], p)
		}
		// An accessor of the variable's own type, such as a wrapper around an atomic.
		if p.address && i == 0 && len(call.Args) == 1 && site.Value() != nil && t.OwnStruct(code.Deref(v.Type())) == nil {
			t.follow(site.Value(), position{derived: true, down: p.down - 1, up: p.up})
		}
		return
	}
	path, name := calleeOf(call)
	switch {
	case path == "flag" && p.address:
		t.Flags[t.variable] = true
		return
	case path == "sync/atomic" && call.Args[0] == v:
		t.hold(call.Args[1:])
		p.address = false
	case path == "sync" && call.Args[0] == v:
		t.hold(call.Args[1:])
		t.note(Consults, site)
		return
	case path == "sync", name == "delete" && call.Args[0] != v:
		t.key(call.Args[0], site, p)
		return
	case name == "min", name == "max", path == "cmp", path == "time" && isQuestion(call):
		t.note(Orders, site)
	case name == "len":
		p.derived = true
	case (path == "slices" || path == "maps") && call.Args[0] == v:
		t.note(Consults, site)
		return
	case (path == "slices" || path == "bytes") && isQuestion(call):
		t.note(Equates, site)
		return
	default:
		return
	}
	if site.Value() != nil {
		t.follow(site.Value(), p)
	}
}

// calleeOf returns the package of a static callee, or the name of a builtin.
func calleeOf(call *ssa.CallCommon) (path, builtin string) {
	if b, ok := call.Value.(*ssa.Builtin); ok {
		return "", b.Name()
	}
	if fn := call.StaticCallee(); fn != nil && fn.Object() != nil && fn.Object().Pkg() != nil {
		return fn.Object().Pkg().Path(), ""
	}
	return "", ""
}

// isQuestion reports whether a call takes two values and answers yes or no.
func isQuestion(call *ssa.CallCommon) bool {
	results := call.Signature().Results()
	return len(call.Args) == 2 && results.Len() == 1 && results.At(0).Type() == types.Typ[types.Bool]
}

// leave follows v out of an accessor, to each of its callers.
func (t *trail) leave(v ssa.Value, exit *ssa.Return, p position) {
	if p.down > 0 || p.up >= maxCalls {
		return
	}
	p.up++
	for _, site := range t.sites[exit.Parent()] {
		result := site.Value()
		if result == nil {
			continue
		}
		if len(exit.Results) == 1 {
			t.follow(result, p)
			continue
		}
		for _, instr := range *result.Referrers() {
			if part, ok := instr.(*ssa.Extract); ok && exit.Results[part.Index] == v {
				t.follow(part, p)
			}
		}
	}
}
