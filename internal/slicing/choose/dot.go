package choose

// This file draws the part of the dependence graph that explains some choices.

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	dag "github.com/dominikbraun/graph"
	"github.com/dominikbraun/graph/draw"
)

// WriteDOT draws, in Graphviz's language, how the network reaches each of the
// choices and how they reach it. Dependences of control are dashed.
func (s *Chooser) WriteDOT(w io.Writer, choices []Choice) error {
	g := dag.New(dag.StringHash, dag.Directed())
	var errs []error
	vertex := func(h hop, attributes ...string) string {
		at := s.Fset.Position(s.Places[h.node].Pos)
		label := fmt.Sprintf(`%s\n%s:%d`, h.What, strings.ReplaceAll(filepath.Base(at.Filename), `"`, `\"`), at.Line)
		properties := map[string]string{"shape": "box"}
		for pair := range slices.Chunk(attributes, 2) {
			properties[pair[0]] = pair[1]
		}
		if err := g.AddVertex(label, dag.VertexAttributes(properties)); !errors.Is(err, dag.ErrVertexAlreadyExists) {
			errs = append(errs, err)
		}
		return label
	}

	var paths [][]hop
	for _, c := range choices {
		in, out := s.paths(c)
		if len(in) > 0 {
			vertex(in[0], "shape", "ellipse")
			vertex(in[len(in)-1], "style", "filled")
		}
		if len(out) > 0 {
			vertex(out[0], "style", "filled")
			vertex(out[len(out)-1], "shape", "ellipse")
		}
		paths = append(paths, in, out)
	}
	for _, path := range paths {
		for i := 1; i < len(path); i++ {
			style := "solid"
			if path[i].byControl {
				style = "dashed"
			}
			err := g.AddEdge(vertex(path[i-1]), vertex(path[i]), dag.EdgeAttribute("style", style), dag.EdgeWeight(1))
			if !errors.Is(err, dag.ErrEdgeAlreadyExists) {
				errs = append(errs, err)
			}
		}
	}

	var text strings.Builder
	if err := errors.Join(append(errs, draw.DOT(g, &text))...); err != nil {
		return err
	}
	// The library writes its statements in no fixed order, one to a line.
	lines := slices.DeleteFunc(slices.Collect(strings.Lines(text.String())), func(line string) bool {
		return strings.TrimSpace(line) == ""
	})
	slices.Sort(lines[1 : len(lines)-1])
	_, err := io.WriteString(w, strings.Join(lines, ""))
	return err
}
