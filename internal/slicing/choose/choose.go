// Package choose picks a node's protocol state from among the variables in a slice.
//
// Nearly everything in a server meets the network in some way, and the miner can take
// only a few dozen variables. So each one is judged and given a score (state.go), those
// that pass are gathered under the long-lived structs that own them (role.go), and the
// best of each are kept (rank.go). Each choice comes with the path that joins it to the
// network (explain.go).
package choose

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/lifetime"
)

// A Chooser picks the protocol state of one program.
type Chooser struct {
	*lifetime.Lifetimes
}

// New returns a Chooser that goes by the given slices and phases.
func New(l *lifetime.Lifetimes) *Chooser { return &Chooser{l} }

// A Choice is a variable that is worth watching.
type Choice struct {
	Watch  string       // as --watch takes it, with the package's import path
	Root   types.Object // a struct type's name, or a package variable
	Fields []*types.Var // the way from Root to the variable, embedded fields included
	Reason string       // how the variable and the network affect each other
	Path   []Hop        // the dependences that show it, in the order that data flows
}

// A Hop is one place on the way between the network and a variable.
type Hop struct {
	Pos  token.Position
	What string
}

// Choose returns the protocol state that is declared in the packages with the
// given import paths, or in any of the program's if there are none. The
// variables of one role come together.
func (s *Chooser) Choose(within ...string) []Choice {
	var choices []Choice
	for _, r := range s.roles(func(pkg *types.Package) bool {
		return len(within) == 0 || slices.Contains(within, pkg.Path())
	}) {
		for _, c := range r.variables {
			choice := Choice{Watch: r.root.Pkg().Path() + "." + r.root.Name(), Root: r.root, Fields: c.path}
			for _, field := range c.path {
				choice.Watch += "." + field.Name()
			}
			s.explain(&choice, c.label)
			choices = append(choices, choice)
		}
	}
	return choices
}
