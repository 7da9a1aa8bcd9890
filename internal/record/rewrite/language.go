package rewrite

// This file lets old code call the hooks, which are generic. A build constraint sets
// the language version of one file, so "//go:build go1.21" takes the place of the
// comments above the package clause, joined with any constraint that was there.

import (
	"bytes"
	"go/build/constraint"
	"go/token"
	"strings"
)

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
