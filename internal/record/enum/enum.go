// Package enum finds the names of a variable's values, so that a report can say
// Leader for 2.
//
// For a named type with constants those are the names. But a mode is often kept
// in a plain number or string, or in an atomic. In
//
//	const (Follower = iota; Candidate; Leader)
//	func (n *Node) become(state int) { n.state = state }
//	… n.become(Leader) …
//
// the type says nothing, but Leader flows into the field. So values are followed
// backwards through assignments, arguments, results and conversions. A variable is
// an enumeration if nothing that reaches it is computed, and the constants that
// reach it or are compared with it belong together. Their siblings are its names too.
package enum

import (
	"cmp"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A Finder finds the enumerations of one program.
type Finder struct {
	prog  *load.Program
	flows map[string]*flow // by module; see flowOf
}

// NewFinder returns a Finder for a program that has been type-checked.
func NewFinder(prog *load.Program) *Finder {
	return &Finder{prog: prog, flows: map[string]*flow{}}
}

// ValueNames returns the constants that name the values of v, which holds a t, in the
// order of their declaration. It returns nil if v is no enumeration.
func (e *Finder) ValueNames(v types.Object, t types.Type) []*types.Const {
	constants := e.constantsOf(t)
	if len(constants) < minNames {
		constants = e.constantsUsed(v)
	}
	if len(constants) < minNames {
		return nil
	}
	slices.SortFunc(constants, func(a, b *types.Const) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return constants
}

// minNames is how many constants it takes to make an enumeration.
const minNames = 2

// constantsUsed returns the names of v's values, or nil if it is no enumeration.
func (e *Finder) constantsUsed(v types.Object) []*types.Const {
	f := e.flowOf(e.prog.ModuleOf(v.Pkg()))
	used := f.reaching(v.Pos())
	if len(used) == 0 {
		return nil
	}
	sameType := !slices.ContainsFunc(used, func(c *types.Const) bool { return typed.Key(c.Type()) != typed.Key(used[0].Type()) })
	if ofType := e.constantsOf(used[0].Type()); sameType && len(ofType) >= minNames {
		return ofType
	}
	block := f.blocks[used[0].Pos()]
	sameBlock := block != nil && !slices.ContainsFunc(used, func(c *types.Const) bool { return f.blocks[c.Pos()] != block })
	// The rest of a block are values too if it counts with iota, or if half of it is seen in use.
	switch {
	case sameBlock && (block.counts || len(used) >= minNames && 2*len(used) >= len(block.constants)):
		return slices.DeleteFunc(slices.Clone(block.constants), func(c *types.Const) bool { return c.Val().Kind() != used[0].Val().Kind() })
	case sameBlock || !f.open[v.Pos()]:
		return used
	}
	return nil
}

// constantsOf returns the constants that are declared with the named type t.
func (e *Finder) constantsOf(t types.Type) (list []*types.Const) {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || e.prog.ModuleOf(named.Obj().Pkg()) == "" { // time.Second is no state
		return nil
	}
	scope := named.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), t) {
			list = append(list, c)
		}
	}
	return list
}
