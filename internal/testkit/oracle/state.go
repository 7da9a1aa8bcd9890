package oracle

// This file reads members' states, the slow way.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// valueIn returns the value of an expression that reads a state.
func valueIn(run *trace.Run, s state, e *lang.Expr) value.Value {
	node := run.Nodes[s.member.Node]
	isAlive := slices.ContainsFunc(s.member.Role.Vars, func(v *trace.Var) bool { return value.IsSet(s.member.Column(v).At(s.state)) })
	switch {
	case e.Op == lang.At:
		return s.member.Points.At(s.state)
	case e.Op == lang.Field:
		return variableIn(node, s, e.Name)
	case !isAlive:
		return value.Value{}
	case e.Op == lang.Time:
		return value.OfInt(node.Times[s.state])
	case e.Op == lang.Node:
		return value.OfString(node.Name)
	}
	return model.ReferenceTo(s.member)
}

// variableIn returns the value of a variable, which may lie beyond references: "ref.x" is
// the x of the member that ref is, and "refs.*.x" a map from each member to its x.
func variableIn(node *trace.Node, s state, name string) value.Value {
	for _, v := range s.member.Role.Vars {
		if v.Name == name {
			return s.member.Column(v).At(s.state)
		}
	}
	first, rest, goesOn := strings.Cut(name, ".")
	if !goesOn {
		return value.Value{}
	}
	rest, isTable := strings.CutPrefix(rest, "*.")
	table := value.EmptyMap
	for _, m := range node.Members {
		if v := variableIn(node, state{m, s.state}, rest); value.IsSet(v) {
			table = value.Put(table, model.ReferenceTo(m), v)
		}
	}
	if isTable {
		return table
	}
	return table.Get(variableIn(node, s, first))
}

// mayBe reports whether a condition may have a given truth, for all that the fixed
// variables of the bound members tell.
func (r *reader) mayBe(truth bool, e *lang.Expr) bool {
	switch e.Op {
	case "!":
		return r.mayBe(!truth, e.Args[0])
	case "&&", "||":
		if truth == (e.Op == "||") {
			return slices.ContainsFunc(e.Args, func(arg *lang.Expr) bool { return r.mayBe(truth, arg) })
		}
		return !slices.ContainsFunc(e.Args, func(arg *lang.Expr) bool { return !r.mayBe(truth, arg) })
	}
	if !e.Closed() || e.Contains(lang.Members) {
		return true
	}
	for n := range e.Walk() {
		if !n.IsState() {
			continue
		}
		values := r.fixedValues(n)
		return values == nil || slices.ContainsFunc(values, func(v value.Value) bool {
			return r.mayBe(truth, e.Replace(func(other *lang.Expr) *lang.Expr {
				if other.String() == n.String() {
					return lang.Literal(v)
				}
				return nil
			}))
		})
	}
	return !value.Same(lang.Compile(e)(&lang.Env{}), value.OfBool(!truth))
}

// fixedValues returns those that a variable ever has, or nil if some member of its role changes it.
func (r *reader) fixedValues(variable *lang.Expr) (values []value.Value) {
	if variable.Op == lang.At || variable.Op == lang.Time {
		return nil
	}
	own := r.bound[variable.N].member
	for _, m := range own.Role.Members {
		var old value.Value
		for s := range int32(r.run.Nodes[m.Node].Len() + 1) {
			v := valueIn(r.run, state{m, s}, variable)
			switch {
			case !value.IsSet(v) || value.Same(v, old):
			case value.IsSet(old):
				return nil
			case m == own:
				values = append(values, v)
			}
			old = v
		}
	}
	return values
}
