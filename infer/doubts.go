package infer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/search"
	"github.com/cutmine/cutmine/internal/value"
	"github.com/cutmine/cutmine/trace"
)

// doubts finds what may be a slip in an invariant that nothing went against. One
// that leaves a function of records with nothing to compare is an error.
func (c *corpus) doubts(inv *lang.Invariant) (notes []string, err error) {
	note := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	roles, wanted := map[int]string{}, map[string]int{}
	for i, n := range inv.Names {
		roles[i] = n.Role
		wanted[n.Role] += btoi(inv.Scope != lang.Step)
		if !slices.ContainsFunc(c.indexes, func(x *search.Index) bool { return len(x.Members(n.Role)) >= wanted[n.Role] }) {
			note("no run has %d members of %s", wanted[n.Role], n.Role)
		}
	}
	for e := range inv.Body().Walk() {
		if e.Op == lang.Members {
			roles[e.N] = e.Name
		}
		if e.Op == lang.Field && (inv.Exists || e.N >= len(inv.Names)) {
			if node := c.departed(roles[e.N], e); node != "" {
				note("not checked while %s was gone, since it speaks of every member of %s", node, roles[e.N])
			}
		}
		for field, other := range e.Equated() {
			if text := other.Value; field.IsState() && value.Text(text) != "" && !c.everHad(roles[field.N], field, text) {
				note("%s was never %v", bareName(field), text)
			}
		}
		variables, name := selection(e)
		for _, v := range variables {
			if found, entries := c.everHadKey(roles[v.N], v, name); !found && entries && e.Op != lang.Index {
				return nil, fmt.Errorf("no entry of %s has a field %v", bareName(v), name)
			} else if !found {
				note("nothing in %s was ever named %v", bareName(v), name)
			}
		}
	}
	return notes, nil
}

// departed returns a node on which a member lost its value for a field, other
// than as the run ended, or "".
func (c *corpus) departed(role string, field *lang.Expr) string {
	const ending = int64(500 * time.Millisecond)
	for _, x := range c.indexes {
		end := x.Run.End()
		for _, m := range x.Members(role) {
			column, node := x.Column(m, field), x.Run.Nodes[m.Node]
			for i := 1; i < len(column.Values); i++ {
				lost := value.IsSet(column.Values[i-1]) && !value.IsSet(column.Values[i])
				if lost && (i+1 < len(column.Values) || node.Times != nil && node.Times[column.States[i]] < end-ending) {
					return node.Name
				}
			}
		}
	}
	return ""
}

func (c *corpus) everHad(role string, field *lang.Expr, v value.Value) bool {
	return slices.ContainsFunc(c.indexes, func(x *search.Index) bool {
		return slices.ContainsFunc(x.Members(role), func(m *trace.Member) bool {
			return slices.ContainsFunc(x.Column(m, field).Values, func(had value.Value) bool { return value.Same(had, v) })
		})
	})
}

func bareName(variable *lang.Expr) string {
	return strings.TrimPrefix(variable.Of(0).Format([]lang.Binding{{}}), ".")
}

// selection returns the variables in which e selects a key or a field by its name, and the name.
func selection(e *lang.Expr) (variables []*lang.Expr, name value.Value) {
	if !slices.Contains([]lang.Op{lang.Index, "by", "versioned", "matching"}, e.Op) {
		return nil, name
	}
	last := len(e.Args) - 1
	if name = e.Args[last].Value; name.Kind() != value.String {
		return nil, name
	}
	for _, from := range e.Args[:last] {
		for from.Op == lang.Index || from.Op == lang.Slice || from.Op == "by" {
			if from.Op == "by" && e.Op == lang.Index && from == e.Args[0] {
				return nil, name // its keys are the values of a field
			}
			from = from.Args[0]
		}
		if from.Op == lang.Field {
			variables = append(variables, from)
		}
	}
	return variables, name
}

// everHadKey reports whether a variable ever had a key at any depth, or failing
// that, whether it ever had an entry.
func (c *corpus) everHadKey(role string, variable *lang.Expr, key value.Value) (found, entries bool) {
	var gains func(old, v value.Value) bool
	gains = func(old, v value.Value) bool {
		if old.Kind() != v.Kind() {
			old = value.Value{}
		}
		for d := range value.Diff(old, v) {
			entries = entries || value.IsSet(d.New) && d.New.Kind() != value.Null
			if value.Same(d.Key, key) || value.IsCollection(d.New) && gains(d.Old, d.New) {
				return true
			}
		}
		return false
	}
	for _, x := range c.indexes {
		for _, m := range x.Members(role) {
			var old value.Value
			for _, v := range x.Column(m, variable).Values {
				if gains(old, v) {
					return true, true
				}
				old = v
			}
		}
	}
	return false, entries
}
