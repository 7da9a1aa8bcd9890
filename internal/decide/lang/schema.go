package lang

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Schema holds the names that invariants about some runs may use.
type Schema struct {
	Roles []*Role

	constants map[string]value.Value // unset where two types disagree
	nodes     map[*trace.Member]*trace.Node
	programs  sync.Map // of *program, by source
}

// A Role is the roles of one name in all the runs.
type Role struct {
	Name string
	Vars []*Var // without the links that say nothing; see link.go

	members []*trace.Member
	endings map[string][]*Var // by each end of a variable's path, the whole too
	aliases map[string][]*Var // the same, of the paths without their embedded structs
	links   []*Var            // which are in neither
}

// A Var is the variables of one name in a Role.
type Var struct {
	*trace.Var // the first of them

	kinds   func() Kinds
	history func() *history
	members []*trace.Member
	columns []*trace.Column // of those members
	enum    []string        // the names of its type's constants

	// If it lies beyond a reference. See reference.go.
	sources   []Source
	tabulates string // if it is a table: the path of the variable that it has for each reference
}

// NewSchema returns the schema of the runs.
func NewSchema(runs ...*trace.Run) *Schema {
	s := &Schema{constants: map[string]value.Value{}, nodes: map[*trace.Member]*trace.Node{}}
	for _, run := range runs {
		for _, n := range run.Nodes {
			for _, m := range n.Members {
				s.nodes[m] = n
			}
		}
		for _, r := range run.Roles {
			role, err := s.role(r.Name)
			if err != nil {
				role = &Role{Name: r.Name, endings: map[string][]*Var{}, aliases: map[string][]*Var{}}
				s.Roles = append(s.Roles, role)
			}
			role.members = append(role.members, r.Members...)
			for _, v := range r.Vars {
				if model.IsLink(v) {
					continue
				}
				merged := role.add(v)
				merged.include(r, v)
				s.addConstants(v.Constants)
				for _, c := range v.Constants {
					if !slices.Contains(merged.enum, c.Name) {
						merged.enum = append(merged.enum, c.Name)
					}
				}
				for _, part := range v.Parts {
					s.addConstants(part.Constants)
				}
			}
		}
	}
	for _, role := range s.Roles {
		role.addLinks(runs)
	}
	return s
}

// include adds the histories of one run's variable.
func (v *Var) include(r *trace.Role, own *trace.Var) {
	v.members = append(v.members, r.Members...)
	for _, m := range r.Members {
		v.columns = append(v.columns, m.Column(own))
	}
}

func (s *Schema) addConstants(constants []trace.Constant) {
	for _, c := range constants {
		if old, ok := s.constants[c.Name]; ok && !value.Same(old, c.Value) {
			c.Value = value.Value{}
		}
		s.constants[c.Name] = c.Value
	}
}

func newVar(v *trace.Var) *Var {
	merged := &Var{Var: v}
	merged.kinds = sync.OnceValue(func() (kinds Kinds) {
		for _, c := range merged.columns {
			for _, x := range c.Values {
				kinds |= KindsOf(x.Kind())
				if isOpaque(x) {
					kinds |= anything
				}
			}
		}
		return kinds &^ KindsOf(value.Unset)
	})
	merged.history = sync.OnceValue(func() *history { return historyOf(merged) })
	return merged
}

func (r *Role) add(v *trace.Var) *Var {
	if old := r.exactly(v.Name); old != nil {
		return old
	}
	merged := newVar(v)
	r.Vars = append(r.Vars, merged)
	for end, more := v.Alias, v.Alias != ""; more; _, end, more = strings.Cut(end, ".") {
		r.aliases[end] = append(r.aliases[end], merged)
	}
	for end, more := v.Name, true; more; _, end, more = strings.Cut(end, ".") {
		r.endings[end] = append(r.endings[end], merged)
	}
	return merged
}

func (r *Role) exactly(name string) *Var {
	for _, v := range r.endings[name] {
		if v.Name == name {
			return v
		}
	}
	return nil
}

// named returns the variables that a name may mean. A link counts only where no other does.
func (r *Role) named(name string) []*Var {
	if vars := r.valuesNamed(name); vars != nil {
		return vars
	}
	return r.linksNamed(name)
}

// valuesNamed is named without the links. An alias counts only where no path ends so.
func (r *Role) valuesNamed(name string) []*Var {
	if v := r.exactly(name); v != nil {
		return []*Var{v}
	}
	if vars := r.endings[name]; vars != nil {
		return vars
	}
	// As in Go, of the fields that are promoted to one name the shallowest counts.
	var shallowest []*Var
	for _, v := range r.aliases[name] {
		switch {
		case v.Alias != name:
		case shallowest == nil || v.depth() < shallowest[0].depth():
			shallowest = []*Var{v}
		case v.depth() == shallowest[0].depth():
			shallowest = append(shallowest, v)
		}
	}
	if shallowest != nil {
		return shallowest
	}
	return r.aliases[name]
}

func (v *Var) depth() int { return strings.Count(v.Name, ".") }

// Field returns the expression for a variable of member 0.
func (r *Role) Field(v *Var) *Expr {
	e := &Expr{Op: Field, Name: v.Name, short: v.Name, of: v}
	for end, more := v.Name, isPath(v.Name); more; _, end, more = strings.Cut(end, ".") {
		if named := r.named(end); len(named) == 1 && named[0] == v {
			e.short = end
		}
	}
	return e
}

// Constant returns the literal for a value of v, by its name if it has one.
func (s *Schema) Constant(v *trace.Var, x value.Value) *Expr {
	e := Literal(x)
	for _, c := range v.Constants {
		if value.Same(c.Value, x) && value.IsSet(s.constants[c.Name]) && isName(c.Name) {
			e.Name = c.Name
			break
		}
	}
	return e
}

func (s *Schema) role(name string) (*Role, error) {
	var names []string
	for _, r := range s.Roles {
		if r.Name == name {
			return r, nil
		}
		names = append(names, r.Name)
	}
	return nil, unknown(fmt.Sprintf("no role %q was recorded", name), name, names)
}
