package lang

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// DeclaredSchema returns the schema of the roles that a build will record, as
// its logs will describe them, or nil if there are none.
func DeclaredSchema(descriptions []string) *Schema {
	run, kinds := &trace.Run{}, map[[2]string]Kinds{} // by role and variable
	var declare func(d logformat.Var) *trace.Var
	declare = func(d logformat.Var) *trace.Var {
		v := &trace.Var{Name: d.Name, Alias: d.Alias}
		if d.Reference {
			model.MarkReference(v)
		}
		if d.Link {
			model.MarkLink(v)
		}
		for _, c := range d.Constants { // only their names matter
			v.Constants = append(v.Constants, trace.Constant{Name: c.Name, Value: value.Nil})
		}
		for _, part := range d.Parts {
			v.Parts = append(v.Parts, declare(part))
		}
		return v
	}
	for _, text := range descriptions {
		var d logformat.Role
		_ = json.Unmarshal([]byte(text), &d) // it is package instrument's
		role := &trace.Role{Name: d.Name}
		for _, v := range d.Vars {
			role.Vars = append(role.Vars, declare(v))
			kinds[[2]string{d.Name, v.Name}] |= declaredKinds(v)
		}
		run.Roles = append(run.Roles, role)
	}
	if run.Roles == nil {
		return nil
	}
	s := NewSchema(run)
	for _, role := range s.Roles {
		for _, v := range slices.Concat(role.Vars, role.links) {
			v.kinds = func() Kinds { return kinds[[2]string{role.Name, v.Name}] }
		}
	}
	return s
}

var numberType = regexp.MustCompile(`^(u?int|float)\d*$`)

// declaredKinds returns what a variable will hold, as far as its declaration shows.
func declaredKinds(d logformat.Var) Kinds {
	switch {
	case d.Type == "bool":
		return Booleans
	case d.Type == "string" || d.Constants != nil && strings.HasPrefix(d.Constants[0].Value, `"`):
		return Strings
	case numberType.MatchString(d.Type) || d.Constants != nil:
		return Numbers
	}
	return anything
}
