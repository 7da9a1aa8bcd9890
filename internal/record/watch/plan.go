// Package watch decides what is recorded of a program. The result is a [Plan],
// which package rewrite carries out.
//
// A name such as raft.raft.raftLog.committed comes from the user or from the slice
// (choose.go). It is resolved to a root, which is a struct type or a package
// variable (resolve.go), and followed through that root's fields (path.go). What
// lies at its end becomes variables (grow.go). So each root gets a tree of watched
// parts (part.go), and belongs to a role (role.go).
//
// From the trees come the two things that the later stages need: the footprint,
// which tells the rewriter what writes to hook (footprint.go), and each root's
// spec, which tells the recorder what to read (spec.go).
package watch

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"github.com/cutmine/cutmine/internal/record/boxing"
	"github.com/cutmine/cutmine/internal/record/enum"
	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/slicing/choose"
)

// A Request says what to record of a program.
type Request struct {
	Watch []string // packages, types, field paths and methods; default: the main module
	Auto  bool     // also log the sliced locals at the entries and exits of functions
	Also  []Choice // what other builds of the system chose, to be watched here too
	Needs []Need   // what invariants speak of, to be watched if it is found
}

// A Plan is what is to be recorded of one program.
type Plan struct {
	*load.Program
	Watched *Footprint           // which writes may touch it
	Sites   map[*ast.File][]Site // where local variables are logged
	Locks   map[token.Pos]bool   // the calls in watched methods that lock or unlock, by their parenthesis

	// Warnings says what will not be recorded, and where.
	Warnings []string

	request Request
	roles   []*Role
	named   []namedRoute
	points  []*programPoint
	shared

	choices []choose.Choice // the variables that the slice chose
	slices  []*sliced
	asked   map[string]bool // the packages that --watch names

	enums   *enum.Finder
	boxes   *boxing.Index
	guessed map[contentKey]bool // see walkContents
}

// NewPlan settles what to record of a program that has been type-checked.
func NewPlan(ctx context.Context, prog *load.Program, request Request) (*Plan, error) {
	// A script or "go test" may well get by without the packages that are broken.
	if len(prog.Build.Patterns) > 0 && !prog.Build.Tests {
		if err := prog.BuildError(ctx); err != nil {
			return nil, err
		}
	}
	p := &Plan{
		Program: prog, request: request, asked: map[string]bool{}, Locks: map[token.Pos]bool{},
		enums: enum.NewFinder(prog), boxes: boxing.NewIndex(prog), guessed: map[contentKey]bool{},
	}
	if err := p.resolveWatches(ctx); err != nil || len(p.roles) == 0 {
		if broken := prog.BuildError(ctx); broken != nil {
			return nil, broken
		}
		if err != nil {
			return nil, err
		}
	}
	p.growNamedRoutes()
	p.nameRoles()
	if err := p.findPoints(ctx); err != nil {
		return nil, err
	}
	if len(p.roles) == 0 && len(p.points) == 0 && !p.usesProbe() {
		p.warnStateless("found no state that the network reaches or is fed by; name some with --watch, or log locals with --auto")
	}
	p.Watched = p.findFootprint()
	return p, nil
}

func (p *Plan) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
}

// WarnAt adds a warning about a place in the source, unless the plan has it already.
func (p *Plan) WarnAt(pos token.Pos, format string, args ...any) {
	p.warn("%s: %s", p.Position(pos), fmt.Sprintf(format, args...))
}
