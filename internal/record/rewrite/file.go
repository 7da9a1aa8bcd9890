package rewrite

// This file holds what all passes over one file share, and puts the result together.

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/stdlib"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A rewriter adds the recorder's hooks to one file.
type rewriter struct {
	editor
	plan *rewriting
	pkg  *packages.Package
	info *types.Info
	file *ast.File
	top  inspector.Cursor
	path string

	recorder string // the name under which it is imported; all added names begin so
	temps    int
	specs    []*watch.Root
	tail     strings.Builder // declarations to add

	failed    bool
	writes    []token.Pos // where hooks on writes were added
	addressed map[types.Object]bool
}

func newRewriter(p *rewriting, pkg *packages.Package, file *ast.File) *rewriter {
	r := &rewriter{
		editor: editor{source: p.Sources[file], base: file.FileStart},
		plan:   p, pkg: pkg, info: pkg.TypesInfo, file: file, path: p.Fset.File(file.Pos()).Name(),
		recorder: "_cutmine",
	}
	r.top, _ = inspector.New([]*ast.File{file}).Root().FirstChild()
	for slices.ContainsFunc(pkg.Syntax, func(f *ast.File) bool { return bytes.Contains(p.Sources[f], []byte(r.recorder)) }) {
		r.recorder += "x"
	}
	return r
}

// call returns a call of one of the recorder's functions.
func (r *rewriter) call(name string, args ...string) string {
	return r.recorder + "." + name + "(" + strings.Join(args, ", ") + ")"
}

// spec returns the name of a constant with the root's spec. A variable would
// change the order in which the package's own are initialised.
func (r *rewriter) spec(of *watch.Root) string {
	i := slices.Index(r.specs, of)
	if i < 0 {
		i, r.specs = len(r.specs), append(r.specs, of)
	}
	return fmt.Sprintf("%s_%s_%d", r.recorder, r.tag(), i)
}

// tag tells the names that are added to this file from those of the package's others.
func (r *rewriter) tag() string {
	sum := sha256.Sum256([]byte(filepath.Base(r.path)))
	return hex.EncodeToString(sum[:4])
}

// declare adds a declaration at the end of the file.
func (r *rewriter) declare(format string, args ...any) {
	fmt.Fprintf(&r.tail, "\n"+format+"\n", args...)
	r.after(r.file.FileEnd, "")
}

// result returns the rewritten file.
func (r *rewriter) result() []byte {
	name := "_"
	if r.edited() {
		name = r.recorder
	}
	r.after(r.file.Name.End(), fmt.Sprintf("; import %s %q", name, stdlib.RecorderPath))
	if v := r.info.FileVersions[r.file]; name != "_" && v != "" && version.Compare(v, "go1.21") < 0 {
		r.allowGenerics()
	}
	for _, of := range r.specs {
		r.declare("const %s = %q", r.spec(of), r.plan.Spec(of))
	}
	return []byte(r.render(r.file.FileStart, r.file.FileEnd, r.edits) + r.tail.String())
}

// insideOut calls visit for each node below c, after those within it.
func insideOut(c inspector.Cursor, visit func(inspector.Cursor)) {
	for child := range c.Children() {
		insideOut(child, visit)
	}
	visit(c)
}
