package watch

// This file shows the user what is recorded, and why.

import (
	"errors"
	"fmt"
	"go/types"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/slicing/choose"
)

// WriteList lists what is recorded. A variable that the slice chose comes with
// the path that joins it to the network.
func (p *Plan) WriteList(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	gap := ""
	heading := func(kind, name, place string) {
		fmt.Fprintf(table, "%s%s %s (%s)\n", gap, kind, name, place)
		gap = "\n"
	}
	for _, r := range p.roles {
		heading("role", r.Name, p.Position(r.roots[0].object.Pos()))
		for _, root := range r.roots {
			root.part.variables(func(at *part, _ *types.Var) { p.listVariable(table, root, at.variable) })
			root.part.links(func(at *part, _ *types.Var) {
				if at.asked {
					p.listVariable(table, root, at.path.String()+choose.OnlyNil)
				}
			})
		}
		for _, m := range r.Methods {
			p.listVariable(table, r.roots[0], m.Path)
		}
	}
	for _, point := range p.points {
		heading("point", point.Name, p.Position(point.first))
		var names []string
		for _, v := range point.Vars {
			names = append(names, v.Name)
		}
		fmt.Fprintf(table, "  %s\n", strings.Join(names, ", "))
	}
	return table.Flush()
}

func (p *Plan) listVariable(w io.Writer, of *Root, variable string) {
	if !of.isGlobal() {
		variable = of.object.Name() + "." + variable
	}
	pkg := of.object.Pkg()
	short := pkg.Name()
	if short == "main" && pkg.Path() != load.FilesPackage {
		short = path.Base(pkg.Path())
	}
	i := slices.IndexFunc(p.choices, func(c choose.Choice) bool { return c.Watch == pkg.Path()+"."+variable })
	if i < 0 {
		fmt.Fprintf(w, "  %s.%s is named by --watch\n", short, variable)
		return
	}
	fmt.Fprintf(w, "  %s.%s %s\n", short, variable, p.choices[i].Reason)
	if entries := p.choices[i].Entries; len(entries) > 0 {
		fmt.Fprintf(w, "      of each entry only %s\n", strings.Join(entries, ", "))
	}
	for _, hop := range p.choices[i].Path {
		fmt.Fprintf(w, "      %s:%d\t%s\n", filepath.Base(hop.Pos.Filename), hop.Pos.Line, hop.What)
	}
}

// WriteDOT draws the dependences between the network and the variables that
// the slice chose, in Graphviz's language.
func (p *Plan) WriteDOT(w io.Writer) error {
	if len(p.choices) == 0 {
		return errors.New("there is no graph to draw, since the slice chose no variable")
	}
	for _, s := range p.slices {
		if len(s.choices) > 0 {
			if err := s.WriteDOT(w, s.choices); err != nil {
				return err
			}
		}
	}
	return nil
}
