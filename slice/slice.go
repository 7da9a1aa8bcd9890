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
	"io"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/slicing/choose"
)

// A Slice is the part of a program that depends on a network read, or that a
// network write depends on.
type Slice struct {
	chooser *choose.Chooser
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
	chooser, err := choose.New(pkgs, nil)
	if err != nil {
		return nil, err
	}
	return &Slice{chooser}, nil
}

// Choose returns the protocol state that is declared in the packages with the
// given import paths, or in any of the program's if there are none. The
// variables of one role come together. A collection of which only some fields of
// each entry are wanted has a choice for each of those, as in "peers[k].next".
func (s *Slice) Choose(within ...string) []Choice {
	var choices []Choice
	for _, c := range s.chooser.Choose(within, nil) {
		choice := Choice{Root: c.Root, Fields: c.Fields, Reason: c.Reason}
		for _, hop := range c.Path {
			choice.Path = append(choice.Path, Hop(hop))
		}
		for _, choice.Watch = range c.Watches() {
			choices = append(choices, choice)
		}
	}
	return choices
}

// Contains reports whether the local variable or parameter that is declared at
// pos is in the slice.
func (s *Slice) Contains(pos token.Position) bool { return s.chooser.Contains(pos) }

// WriteDOT draws, in Graphviz's language, how the network reaches each of the
// choices and how they reach it. Dependences of control are dashed.
func (s *Slice) WriteDOT(w io.Writer, choices []Choice) error {
	var drawn []choose.Choice
	for _, c := range choices {
		drawn = append(drawn, choose.Choice{Root: c.Root, Fields: c.Fields})
	}
	return s.chooser.WriteDOT(w, drawn)
}
