package rewrite

// This file logs local variables at the sites that the plan has found.

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"strconv"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// hookPoints comes before the other hooks, which may move the text it adds to.
func (r *rewriter) hookPoints() {
	if !r.plan.HasPoints(r.pkg, r.file) {
		return
	}
	if r.pkg.PkgPath == watch.ProbePath {
		r.declare("func init() { record = %s.Probe }", r.recorder)
	}
	specs := map[*logformat.Role]string{}
	for _, s := range r.plan.Sites[r.file] {
		if specs[s.Role] == "" {
			specs[s.Role] = fmt.Sprintf("%s_%s_%s", r.recorder, r.tag(), s.Role.Name)
			description, _ := json.Marshal(s.Role) // it holds only strings and booleans
			r.declare("const %s = %q", specs[s.Role], s.Role.Name+"\n"+string(description))
		}
		args := []string{specs[s.Role], r.place(&ast.BadStmt{From: s.Pos})}
		for _, v := range s.Vars {
			args = append(args, strconv.Quote(v.Name), v.Name)
		}
		hook := "Dump"
		if s.Point == "" {
			hook = "Track"
		}
		statement := fmt.Sprintf("if %s { %s }; ", r.call("On"), r.call(hook, args...))
		// It must stay outside whatever is later put around its neighbours.
		if s.Comment || r.source[s.Pos-r.base] == '}' {
			r.before(s.Pos, "; "+statement)
		} else {
			r.after(s.Pos, statement)
		}
	}
}
