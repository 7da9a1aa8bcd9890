// Package slice finds the variables of a program that the network reaches or
// is fed by, and chooses those among them that are a node's protocol state.
//
// It takes two slices of the program's dependence graph, by data and by
// control: forward from its network reads, and backward from its network
// writes. In a library that leaves the network to its user, the messages that
// its API takes and returns stand for those.
package slice

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"
)

// A Slice is the part of a program that depends on a network read, or that a
// network write depends on.
type Slice struct {
	*lifetimes
}

// A reach is the slices of a program, by any dependence and by data alone.
type reach struct {
	*network
	received, receivedData *search
	sent, sentData         *search
}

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

// New slices the program made of pkgs, which need syntax and type information.
// The packages that they import are known by their signatures alone.
func New(pkgs []*packages.Package) (*Slice, error) {
	p, err := newProgram(pkgs)
	if err != nil {
		return nil, err
	}
	n := newNetwork(newDependences(p))
	n.summarize(data, computes)
	n.summarize(anyFlow, decides)
	return &Slice{newLifetimes(&reach{
		network:      n,
		received:     n.search(n.sources[:], forward, anyFlow),
		receivedData: n.search(n.sources[:], forward, data),
		sent:         n.search(n.sinks[:], backward, anyFlow),
		sentData:     n.search(n.sinks[:], backward, data),
	})}, nil
}

// Choose returns the protocol state that is declared in the packages with the
// given import paths, or in any of the program's if there are none. The
// variables of one role come together.
func (s *Slice) Choose(within ...string) []Choice {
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

// Contains reports whether the local variable or parameter that is declared at
// pos is in the slice.
func (s *Slice) Contains(pos token.Position) bool {
	pos.Offset = 0
	return slices.ContainsFunc(s.uses[pos], func(n node) bool { return s.received.has(n) || s.sent.has(n) })
}
