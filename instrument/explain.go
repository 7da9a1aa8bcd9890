package instrument

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"io"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/cutmine/cutmine/slice"
)

// An Explanation says what Prepare would do to a program, and why.
type Explanation struct {
	Warnings []string // what will not be recorded, and where

	plan *plan
}

// Explain rewrites the program that cfg describes, in memory only.
func Explain(ctx context.Context, cfg Config) (*Explanation, error) {
	prog, err := list(ctx, cfg)
	if err != nil {
		return nil, err
	}
	p, err := prog.plan(ctx)
	if err != nil {
		return nil, err
	}
	return &Explanation{p.warnings, p}, nil
}

// WriteList lists what is recorded. A variable that the slice chose comes with
// the path that joins it to the network.
func (e *Explanation) WriteList(w io.Writer) error {
	p := e.plan
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	gap := ""
	heading := func(kind, name, place string) {
		fmt.Fprintf(table, "%s%s %s (%s)\n", gap, kind, name, place)
		gap = "\n"
	}
	for _, r := range p.roles {
		heading("role", r.name, p.position(r.roots[0].object.Pos()))
		for _, root := range r.roots {
			root.part.variables(func(at *part, _ *types.Var) { p.listVariable(table, root, at.variable) })
		}
		for _, m := range r.methods {
			p.listVariable(table, r.roots[0], m.path)
		}
	}
	for _, point := range p.points {
		heading("point", point.Name, p.position(point.first))
		var names []string
		for _, v := range point.Vars {
			names = append(names, v.Name)
		}
		fmt.Fprintf(table, "  %s\n", strings.Join(names, ", "))
	}
	return table.Flush()
}

func (p *plan) listVariable(w io.Writer, of *root, variable string) {
	if !of.isGlobal() {
		variable = of.object.Name() + "." + variable
	}
	pkg := of.object.Pkg()
	short := pkg.Name()
	if short == "main" && pkg.Path() != "command-line-arguments" {
		short = path.Base(pkg.Path())
	}
	i := slices.IndexFunc(p.choices, func(c slice.Choice) bool { return c.Watch == pkg.Path()+"."+variable })
	if i < 0 {
		fmt.Fprintf(w, "  %s.%s is named by --watch\n", short, variable)
		return
	}
	fmt.Fprintf(w, "  %s.%s %s\n", short, variable, p.choices[i].Reason)
	for _, hop := range p.choices[i].Path {
		fmt.Fprintf(w, "      %s:%d\t%s\n", filepath.Base(hop.Pos.Filename), hop.Pos.Line, hop.What)
	}
}

// WriteDiff shows the rewrite of the program's files, as a unified diff. It
// leaves out the standard library, whose hooks are the same for every program.
func (e *Explanation) WriteDiff(w io.Writer) error {
	for _, path := range slices.Sorted(maps.Keys(e.plan.files)) {
		original, err := e.plan.readFile(path)
		if err != nil {
			return err
		}
		name := filepath.ToSlash(e.plan.shortPath(path))
		if _, err := w.Write(diff.Diff("a/"+name, original, "b/"+name, e.plan.files[path])); err != nil {
			return err
		}
	}
	return nil
}

// WriteDOT draws the dependences between the network and the variables that
// the slice chose, in Graphviz's language.
func (e *Explanation) WriteDOT(w io.Writer) error {
	if len(e.plan.choices) == 0 {
		return errors.New("there is no graph to draw, since the slice chose no variable")
	}
	for _, s := range e.plan.slices {
		if len(s.choices) > 0 {
			if err := s.WriteDOT(w, s.choices); err != nil {
				return err
			}
		}
	}
	return nil
}
