// Package choose picks a node's protocol state from among the variables in a slice.
//
// Nearly everything in a server meets the network in some way, and the miner can take
// only so many variables. So each one is scored by how the code uses it, whether it
// changes (state.go) or is fixed (fixed.go). Those that pass are gathered (gather.go)
// under the long-lived structs (kept.go) that own them (role.go). The best of each are
// kept (rank.go), of a collection perhaps only a part of each entry (entries.go), along
// with the pointers between roles (reference.go) and those that are modes (presence.go).
// Each choice comes with the path that joins it to the network (explain.go).
//
// Nothing here reads a name that the program chose, nor goes by the order of its names.
package choose

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/lifetime"
	"github.com/cutmine/cutmine/internal/slicing/network"
	"github.com/cutmine/cutmine/internal/slicing/usage"
)

// A Chooser picks the protocol state of one program.
type Chooser struct {
	*usage.Uses
	unused   map[*types.TypeName]bool        // a library's types that the program never makes
	direct   map[*types.Named][]candidate    // what each struct holds without following a pointer
	entries  map[*types.Named]bool           // the structs that a node keeps in collections
	records  map[*types.Named]bool           // those of them that are no roles
	keepers  map[*types.Named][]*types.Named // by entry: the structs with those collections
	held     map[*types.Var][]*types.Named   // see heldBy
	profiles map[[2]*types.Var]usage.Profile
}

// New slices the program made of pkgs, which need syntax and type information. If
// those are a library, users may have the packages that import it.
func New(pkgs, users []*packages.Package) (*Chooser, error) {
	program, err := code.Build(pkgs)
	if err != nil {
		return nil, err
	}
	s := &Chooser{
		Uses:     usage.Find(lifetime.Find(network.Slice(depend.Build(program)))),
		unused:   program.Unused(users),
		direct:   make(map[*types.Named][]candidate),
		held:     make(map[*types.Var][]*types.Named),
		profiles: make(map[[2]*types.Var]usage.Profile),
	}
	for _, named := range s.Named {
		if s.OwnStruct(named) != nil {
			s.direct[named] = s.newGathering(ownsNothing).gatherFields(named, context{})
		}
	}
	s.findRecords()
	return s, nil
}

// OnlyNil ends a path of which nothing is watched but whether it is nil.
const OnlyNil = "==nil"

// A Choice is a variable that is worth watching.
type Choice struct {
	Watch   string       // as --watch takes it, with the package's import path
	Entries []string     // of a collection: the only paths within each entry that are wanted
	Root    types.Object // a struct type's name, or a package variable
	Fields  []*types.Var // the way from Root to the variable, embedded fields included
	Reason  string       // how the variable and the network affect each other
	Path    []Hop        // the dependences that show it, in the order that data flows
}

// Watches returns the arguments of --watch that record c.
func (c Choice) Watches() []string {
	if len(c.Entries) == 0 {
		return []string{c.Watch}
	}
	var list []string
	for _, path := range c.Entries {
		if len(c.Fields) > 0 { // the name of a package variable takes no subscript
			path = "[k]" + path
		}
		list = append(list, c.Watch+path)
	}
	return list
}

// A Hop is one place on the way between the network and a variable.
type Hop struct {
	Pos  token.Position
	What string
}

// Choose returns the protocol state that is declared in the packages with the
// given import paths, or in any of the program's if there are none. The
// variables of one role come together.
//
// The packages in besides are chosen from by other calls, so their roles are left to those.
func (s *Chooser) Choose(within, besides []string) []Choice {
	isWithin := func(pkg *types.Package) bool { return len(within) == 0 || slices.Contains(within, pkg.Path()) }
	owns := s.ownership(func(pkg *types.Package) bool { return isWithin(pkg) || slices.Contains(besides, pkg.Path()) })
	var choices []Choice
	for _, r := range s.trim(s.roles(isWithin, owns), s.packageRoles(isWithin, owns)) {
		for _, c := range r.variables {
			choice := Choice{Root: c.path[0], Fields: c.path[1:]}
			if r.of != nil {
				choice.Root, choice.Fields = r.of.Obj(), c.path
			}
			choice.Watch = choice.Root.Pkg().Path() + "." + choice.Root.Name() + spell(choice.Fields)
			if c.class == presence {
				choice.Watch += OnlyNil
			}
			for _, path := range c.entries {
				choice.Entries = append(choice.Entries, spell(path))
			}
			s.explain(&choice, c)
			choices = append(choices, choice)
		}
	}
	return choices
}

// spell returns the names of some fields, each after a dot.
func spell(path []*types.Var) string {
	var text strings.Builder
	for _, field := range path {
		text.WriteString("." + field.Name())
	}
	return text.String()
}
