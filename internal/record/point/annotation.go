package point

// This file reads the //@dump and //@track comments.

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"regexp"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
)

// gofmt puts a space after the slashes of some comments.
var annotationPattern = regexp.MustCompile(`(?m)//[ \t]?@(dump|track)(?:[ \t]+(.*?))?\s*$`)

// MayBeAnnotated reports whether a file's source seems to have an annotation.
// It is much faster than parsing.
func MayBeAnnotated(source []byte) bool { return annotationPattern.Match(source) }

// annotation returns "dump" or "track" and the text that follows, if the
// comment is an annotation.
func annotation(comment string) (verb, name string) {
	match := annotationPattern.FindStringSubmatch(comment)
	if match == nil || match[0] != comment {
		return "", ""
	}
	name, _, _ = strings.Cut(match[2], "//")
	return match[1], strings.TrimSpace(name)
}

func (f *finder) annotated(comment *ast.Comment, verb, name string) (Site, error) {
	switch {
	case verb == "track" && name != "":
		return Site{}, fmt.Errorf("is followed by %q, but takes nothing", name)
	case name != "" && !token.IsIdentifier(name):
		return Site{}, fmt.Errorf("is followed by %q, but takes only a name for the point", name)
	}
	pos := comment.Pos()
	list, statements := f.statementsAround(pos)
	if !list.Valid() {
		return Site{}, errors.New("must stand between the statements of a function")
	}
	if isUnreachable(list, statements, pos) {
		return Site{}, errors.New("can never be reached")
	}

	site := Site{Pos: pos, Point: name, Comment: true}
	if verb == "dump" && name == "" {
		site.Point = f.pointName(list, pos)
	}
	site.Vars = f.variables(list, pos)
	return site, nil
}

// statementsAround returns the block or the case between whose statements pos
// lies, if there is one.
func (f *finder) statementsAround(pos token.Pos) (inspector.Cursor, []ast.Stmt) {
	c, ok := f.root.FindByPos(pos, pos+1)
	if !ok {
		return inspector.Cursor{}, nil
	}
	if block, ok := c.Node().(*ast.BlockStmt); ok {
		switch c.Parent().Node().(type) {
		case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			for clause := range c.Children() {
				if clause.Node().Pos() < pos {
					c = clause
				}
			}
		default:
			return c, block.List
		}
	}
	switch clause := c.Node().(type) {
	case *ast.CaseClause:
		if pos > clause.Colon {
			return c, clause.Body
		}
	case *ast.CommClause:
		if pos > clause.Colon {
			return c, clause.Body
		}
	}
	return inspector.Cursor{}, nil
}

// isUnreachable reports whether pos follows a jump, or is at the end of a
// function that must have returned by then. A statement there might not compile.
func isUnreachable(list inspector.Cursor, statements []ast.Stmt, pos token.Pos) bool {
	var before ast.Stmt
	for _, s := range statements {
		if s.End() <= pos {
			before = s
		}
	}
	switch before.(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		return true
	}
	if len(statements) > 0 && before != statements[len(statements)-1] {
		return false
	}
	for c := list; ; c = c.Parent() {
		switch parent := c.Parent().Node().(type) {
		case *ast.FuncDecl:
			return parent.Type.Results.NumFields() > 0
		case *ast.FuncLit:
			return parent.Type.Results.NumFields() > 0
		case *ast.ForStmt, *ast.RangeStmt:
			return false
		case *ast.BlockStmt, *ast.CaseClause, *ast.CommClause:
			_, isCase := c.Node().(*ast.CaseClause)
			_, isComm := c.Node().(*ast.CommClause)
			if _, more := c.NextSibling(); more && !isCase && !isComm {
				return false
			}
		}
	}
}
