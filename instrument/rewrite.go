package instrument

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/types"
	"go/version"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"
)

// A rewriter adds the recorder's hooks to one file.
type rewriter struct {
	editor
	plan *plan
	pkg  *packages.Package
	info *types.Info
	file *ast.File
	top  inspector.Cursor
	path string

	recorder string // the name under which it is imported; all added names begin so
	temps    int
	specs    []*root
	tail     strings.Builder // declarations to add

	failed    bool
	writes    []token.Pos // where hooks on writes were added
	addressed map[types.Object]bool
}

func newRewriter(p *plan, pkg *packages.Package, file *ast.File) *rewriter {
	r := &rewriter{
		editor: editor{source: p.sources[file], base: file.FileStart},
		plan:   p, pkg: pkg, info: pkg.TypesInfo, file: file, path: p.fset.File(file.Pos()).Name(),
		recorder: "_cutmine",
	}
	r.top, _ = inspector.New([]*ast.File{file}).Root().FirstChild()
	for slices.ContainsFunc(pkg.Syntax, func(f *ast.File) bool { return bytes.Contains(p.sources[f], []byte(r.recorder)) }) {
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
func (r *rewriter) spec(of *root) string {
	i := slices.Index(r.specs, of)
	if i < 0 {
		i, r.specs = len(r.specs), append(r.specs, of)
	}
	return fmt.Sprintf("%s_%s_%d", r.recorder, shortHash([]byte(filepath.Base(r.path)))[:8], i)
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
	r.after(r.file.Name.End(), fmt.Sprintf("; import %s %q", name, recorderPath))
	if v := r.info.FileVersions[r.file]; name != "_" && v != "" && version.Compare(v, "go1.21") < 0 {
		r.allowGenerics()
	}
	for _, of := range r.specs {
		r.declare("const %s = %q", r.spec(of), r.plan.spec(of))
	}
	return []byte(r.render(r.file.FileStart, r.file.FileEnd, r.edits) + r.tail.String())
}

// allowGenerics raises the file's language version to go1.21, which the hooks
// need, and which gives no older program another meaning.
func (r *rewriter) allowGenerics() {
	var goBuild, plusBuild string
	var kept []string
	for _, group := range r.file.Comments {
		for _, c := range group.List {
			condition, err := constraint.Parse(c.Text)
			switch {
			case c.Pos() > r.file.Package:
			case err == nil && constraint.IsGoBuild(c.Text):
				goBuild = " && (" + condition.String() + ")"
			case err == nil && group != r.file.Doc:
				plusBuild += " && (" + condition.String() + ")"
			case strings.HasPrefix(c.Text, "//go:") || strings.HasPrefix(c.Text, "//line "):
				kept = append(kept, c.Text+"\n")
			}
		}
	}
	if goBuild == "" {
		goBuild = plusBuild
	}
	spare := bytes.Count(r.source[:r.file.Package-r.base], []byte("\n")) - len(kept) - 1
	r.replace(r.file.FileStart, r.file.Package, "//go:build go1.21"+goBuild+"\n"+strings.Repeat("\n", max(spare, 0))+strings.Join(kept, ""))
	if spare >= 0 {
		return
	}
	// The constraint took a new line, so the package clause joins the next.
	end := r.file.Name.End()
	rest, _, found := bytes.Cut(r.source[end-r.base:], []byte("\n"))
	if trimmed := bytes.TrimSpace(rest); found && (len(trimmed) == 0 || bytes.HasPrefix(trimmed, []byte("//"))) {
		r.replace(end, end+token.Pos(len(rest)+1), "; ")
	}
}

func isTestFile(fset *token.FileSet, file *ast.File) bool {
	return strings.HasSuffix(fset.File(file.Pos()).Name(), "_test.go")
}

// insideOut calls visit for each node below c, after those within it.
func insideOut(c inspector.Cursor, visit func(inspector.Cursor)) {
	for child := range c.Children() {
		insideOut(child, visit)
	}
	visit(c)
}
