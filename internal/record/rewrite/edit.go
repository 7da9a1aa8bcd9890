package rewrite

// This file changes source as text, since to print a changed syntax tree would move
// lines and comments. Edits are kept by their positions in the original, and applied
// all at once at the end. The hard part is their order at one position. If both f(x)
// and the statement f(x) are wrapped, the result must nest:
//
//	{ Then(f(x), hook) }

import (
	"cmp"
	"go/ast"
	"go/token"
	"math"
	"slices"
	"strings"
)

// An editor changes a file as text. No edit adds a line, so that stack traces
// stay true without //line directives, which can change a file's language version.
type editor struct {
	source []byte
	base   token.Pos // of the first byte
	edits  []edit
	moved  []ast.Node
}

// An edit replaces the text from start to end, which may be none.
type edit struct {
	start, end token.Pos
	text       string
	opens      bool // it belongs to what follows, and not to what precedes
	span       int  // the length of the expression that it wraps, if it wraps one
	order      int
}

// before and after insert text. Of two insertions at one place, the later goes
// further from the node, so edits nest if they are made from the inside out.
// What wraps an expression always stays next to it.
func (e *editor) before(pos token.Pos, text string) {
	e.add(edit{start: pos, end: pos, text: text, opens: true})
}
func (e *editor) after(pos token.Pos, text string) { e.add(edit{start: pos, end: pos, text: text}) }

func (e *editor) wrap(node ast.Node, open, closing string) {
	e.before(node.Pos(), open)
	e.after(node.End(), closing)
	if _, ok := node.(ast.Expr); ok {
		last, span := len(e.edits)-1, int(node.End()-node.Pos())
		e.edits[last-1].span, e.edits[last].span = span, span
	}
}

func (e *editor) replace(start, end token.Pos, text string) {
	e.add(edit{start: start, end: end, text: text, opens: true})
}

func (e *editor) add(ed edit) {
	if len(e.edits) > 0 {
		ed.order = e.edits[len(e.edits)-1].order + 1
	}
	e.edits = append(e.edits, ed)
}

func (e *editor) edited() bool { return len(e.edits) > 0 }

// original returns the text of a node as the user wrote it.
func (e *editor) original(node ast.Node) string {
	return string(e.source[node.Pos()-e.base : node.End()-e.base])
}

// cut puts text in the place of a node, and returns the node as it was edited.
func (e *editor) cut(node ast.Node, text string) string {
	var inside []edit
	e.edits = slices.DeleteFunc(e.edits, func(ed edit) bool {
		in := ed.belongsTo(node)
		if in {
			inside = append(inside, ed)
		}
		return in
	})
	e.replace(node.Pos(), node.End(), text)
	e.moved = append(e.moved, node)
	return e.render(node.Pos(), node.End(), inside)
}

// belongsTo reports whether an edit is a part of node's text. One at its very
// beginning or end may be a part of the neighbour's instead.
func (ed edit) belongsTo(node ast.Node) bool {
	switch {
	case ed.start < node.Pos() || ed.end > node.End():
		return false
	case ed.opens:
		return ed.start < node.End()
	}
	return ed.start > node.Pos()
}

// wasCut reports whether node is beyond editing, because it was moved.
func (e *editor) wasCut(node ast.Node) bool {
	return slices.ContainsFunc(e.moved, func(m ast.Node) bool { return m.Pos() <= node.Pos() && node.End() <= m.End() })
}

// render returns the source from start to end, with the edits applied.
func (e *editor) render(start, end token.Pos, edits []edit) string {
	slices.SortFunc(edits, func(a, b edit) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end), nesting(a, b))
	})
	var b strings.Builder
	for _, ed := range edits {
		b.Write(e.source[start-e.base : ed.start-e.base])
		b.WriteString(ed.text)
		start = ed.end
	}
	b.Write(e.source[start-e.base : end-e.base])
	return b.String()
}

// nesting orders two edits at one place. Those that close what precedes come first,
// from the inside out, and then those that open what follows, from the outside in.
func nesting(a, b edit) int {
	span := func(ed edit) int { return cmp.Or(ed.span, math.MaxInt) } // one that wraps no expression is outermost
	innerFirst := cmp.Or(cmp.Compare(span(a), span(b)), cmp.Compare(a.order, b.order))
	switch {
	case a.opens && b.opens:
		return -innerFirst
	case a.opens:
		return 1
	case b.opens:
		return -1
	}
	return innerFirst
}
