// Package usage finds what a program's code does with each of its variables.
//
// In a large server nearly every field depends on the network in some way, so the slices
// cannot tell a term from a count of requests. Their uses can:
//
//	if m.Term > n.term { n.term = m.Term }   // ordered against another value, and assigned
//	n.handled++                              // only counted
//	peers[n.name] = n                        // a key, under which its own struct is filed
//
// So each mention of a variable is followed a short way (follow.go), through copies,
// accessors and helpers. A [Profile] says in how many functions each kind of use occurs.
package usage

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/lifetime"
)

// A Kind is a way to use a variable.
type Kind uint8

// The kinds of use. The writes among them count only while the program serves.
const (
	Reads    Kind = iota
	Assigns       // gives it a value, or changes what it holds
	Counts        // adds to it
	Resets        // gives it a constant
	Stamps        // gives it a reading of the clock
	Recycles      // cuts it to no length, to use its memory again
	Orders        // asks whether it is less than another value
	Equates       // asks whether it equals another value
	Tests         // branches on it, or compares it with a constant
	TestsNil      // asks whether it is nil
	Computes      // does arithmetic with it
	Consults      // looks into it, as a collection
	Keys          // looks something up by it
	Files         // keeps its struct in a map, under it
	kinds
)

// A Profile has the number of functions that use a variable in each way.
type Profile [kinds]int

// Writes returns the number of ways and places in which the variable changes.
func (p Profile) Writes() int { return p[Assigns] + p[Counts] + p[Resets] + p[Stamps] + p[Recycles] }

// Decisions returns the number of ways and places in which the code goes by the variable.
func (p Profile) Decisions() int { return p[Orders] + p[Equates] + p[Tests] + p[Consults] + p[Keys] }

// A use is one kind of use in one function.
type use struct {
	kind Kind
	in   *ssa.Function
	via  *types.Var // the variable that the field was selected from, if that is plain to see
}

// Uses holds the uses of all the variables of a program.
type Uses struct {
	*lifetime.Lifetimes
	uses     map[*types.Var]map[use]bool
	sites    map[*ssa.Function][]ssa.CallInstruction // that call each function
	operands map[*ssa.BinOp][]operand                // of comparisons
	stored   map[*types.Var]bool                     // an assignment to it has been seen

	Into   map[*types.Var][]*types.Var // the variables that each is copied to
	Rivals map[*types.Var][]*types.Var // those that it is compared with
	Varies map[*types.Var]bool         // it may be given more than constants, in either phase
	Flags  map[*types.Var]bool         // package flag has its address
	Holds  map[*types.Var][]types.Type // what is seen to be put in it, as an interface or a sync.Map
}

// An operand is a variable on one side of a comparison.
type operand struct {
	variable *types.Var
	left     bool
}

// Find returns the uses in the program whose phases are l.
func Find(l *lifetime.Lifetimes) *Uses {
	u := &Uses{
		Lifetimes: l,
		uses:      make(map[*types.Var]map[use]bool),
		sites:     make(map[*ssa.Function][]ssa.CallInstruction),
		operands:  make(map[*ssa.BinOp][]operand),
		stored:    make(map[*types.Var]bool),
		Into:      make(map[*types.Var][]*types.Var),
		Rivals:    make(map[*types.Var][]*types.Var),
		Varies:    make(map[*types.Var]bool),
		Flags:     make(map[*types.Var]bool),
		Holds:     make(map[*types.Var][]types.Type),
	}
	for _, fn := range l.Functions {
		for instr := range code.Instructions(fn) {
			if site, ok := instr.(ssa.CallInstruction); ok {
				for _, callee := range l.Callees[site] {
					u.sites[callee] = append(u.sites[callee], site)
				}
			}
		}
	}
	for _, fn := range l.Functions {
		for instr := range code.Instructions(fn) {
			u.mentions(instr)
		}
	}
	return u
}

// mentions follows each variable that instr names.
func (u *Uses) mentions(instr ssa.Instruction) {
	if v, ok := instr.(ssa.Value); ok {
		if field, from := u.selected(v); field != nil {
			t := &trail{Uses: u, variable: field, seen: make(map[ssa.Value]bool)}
			t.vias = u.sources(from)
			_, isAddress := v.(*ssa.FieldAddr)
			t.follow(v, position{address: isAddress})
		}
	}
	var room [4]*ssa.Value
	for _, operand := range instr.Operands(room[:0]) {
		if global, ok := (*operand).(*ssa.Global); ok && u.VariableAt(global) != nil {
			t := &trail{Uses: u, variable: u.VariableAt(global), vias: []*types.Var{nil}, seen: make(map[ssa.Value]bool)}
			t.step(global, instr, position{address: true})
		}
	}
}

// selected returns the field of the program's that v selects, and the struct that it is of.
func (u *Uses) selected(v ssa.Value) (field *types.Var, from ssa.Value) {
	switch v := v.(type) {
	case *ssa.FieldAddr:
		return u.VariableAt(v), v.X
	case *ssa.Field:
		if s := u.OwnStruct(v.X.Type()); s != nil {
			return s.Field(v.Field).Origin(), v.X
		}
	}
	return nil, nil
}

// source returns the variable that v is the address or the value of, or nil.
func (u *Uses) source(v ssa.Value) *types.Var {
	if load, ok := v.(*ssa.UnOp); ok {
		v = load.X
	}
	if field, _ := u.selected(v); field != nil {
		return field
	}
	return u.VariableAt(v)
}

// sources is source for a v that may also be a parameter, or the result of an accessor.
// Among them is nil if v may come from elsewhere.
func (u *Uses) sources(v ssa.Value) []*types.Var {
	values := []ssa.Value{v}
	switch v := v.(type) {
	case *ssa.Parameter:
		values = append(values, u.arguments(v)...)
	case *ssa.Call:
		for _, callee := range u.Callees[v] {
			for _, block := range callee.Blocks {
				if exit, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
					values = append(values, exit.Results[0])
				}
			}
		}
	}
	var list []*types.Var
	for _, value := range values {
		if source := u.source(value); !slices.Contains(list, source) {
			list = append(list, source)
		}
	}
	return list
}

// arguments returns what the callers of a function pass for one of its parameters.
func (u *Uses) arguments(param *ssa.Parameter) []ssa.Value {
	var list []ssa.Value
	fromEnd := len(param.Parent().Params) - slices.Index(param.Parent().Params, param)
	for _, site := range u.sites[param.Parent()] {
		if args := site.Common().Args; fromEnd <= len(args) {
			list = append(list, args[len(args)-fromEnd])
		}
	}
	return list
}

// Of returns the profile of v, as a field of what the variable via holds. If via is nil,
// all uses count.
//
// One struct type may be held in several places, and n.committed.Index is not
// n.latest.Index. A use whose struct is not plain to see counts for all of them, unless
// the struct is bulky, like settings: most instances of such a type are copies.
func (u *Uses) Of(v, via *types.Var) Profile {
	copied := via != nil && code.IsBulky(code.Pointee(via.Type()))
	var p Profile
	counted := make(map[use]bool)
	for at := range u.uses[v] {
		applies := via == nil || at.via == via || at.via == nil && !copied
		if key := (use{kind: at.kind, in: at.in}); applies && !counted[key] {
			counted[key] = true
			p[at.kind]++
		}
	}
	return p
}

// link adds b to the list of a.
func link(lists map[*types.Var][]*types.Var, a, b *types.Var) {
	if a != b && !slices.Contains(lists[a], b) {
		lists[a] = append(lists[a], b)
	}
}
