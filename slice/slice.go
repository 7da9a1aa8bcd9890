// Package slice finds the variables of a program that the network reaches or
// is fed by, and chooses those among them that are a node's protocol state.
package slice

import (
	"errors"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/packages"
)

// A Slice is the part of a program that depends on a network read, or that a
// network write depends on.
type Slice struct{}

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
	return nil, errors.New("slicing is not built yet")
}

// Choose returns the protocol state that is declared in the packages with the
// given import paths, or in any of the program's if there are none.
func (s *Slice) Choose(within ...string) []Choice { return nil }
