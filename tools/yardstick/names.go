package main

// This file tells what state an invariant is about.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A variable is one of a role's, by its whole path.
type variable struct{ role, path string }

func variablesOf(inv *lang.Invariant) []variable {
	roles := map[int]string{} // by member
	for i, n := range inv.Names {
		roles[i] = n.Role
	}
	var variables []variable
	for e := range inv.Body().Walk() {
		switch e.Op {
		case lang.Members: // it comes before the fields of its member
			roles[e.N] = e.Name
		case lang.Field:
			variables = append(variables, variable{roles[e.N], e.Name})
			for _, beyond := range e.Sources() {
				variables = append(variables, variable{beyond.Role, beyond.Var})
			}
		}
	}
	return variables
}

// namesAny reports whether an invariant names one of some variables or fields. A name may
// be any stretch of a variable's path, and may begin with the role if it goes on.
func namesAny(inv *lang.Invariant, names []string) bool {
	variables := variablesOf(inv)
	return slices.ContainsFunc(names, func(name string) bool {
		for _, v := range variables {
			if name != v.role && isWithin(name, v.role+"."+v.path) || isWithin(name, v.path) {
				return true
			}
		}
		for e := range inv.Body().Walk() {
			if selected(e) == name {
				return true
			}
		}
		return false
	})
}

func isWithin(name, path string) bool { return strings.Contains("."+path+".", "."+name+".") }

// selected returns the name of the field that e takes from a value, or "".
func selected(e *lang.Expr) string {
	switch e.Op {
	case lang.Index, "by", "versioned", "matching":
		return value.Text(e.Args[len(e.Args)-1].Value)
	}
	return ""
}

// promotions holds the fields that records have through their embedded structs. Where
// Node is embedded, x.Node.Meta and x.Meta are one field, and only the values show that.
type promotions map[promotion]bool

type promotion struct{ embedded, field string }

func promotionsOf(runs []*trace.Run) promotions {
	const samples = 4 // of each history, since its collections are often empty at first
	p := promotions{}
	eachColumn(runs, func(c *trace.Column) {
		for i := len(c.Values) / samples; i < len(c.Values); i += 1 + len(c.Values)/samples {
			p.learn(c.Values[i])
		}
	})
	return p
}

func eachColumn(runs []*trace.Run, do func(*trace.Column)) {
	for _, run := range runs {
		for _, role := range run.Roles {
			for _, m := range role.Members {
				for _, v := range role.Vars {
					do(m.Column(v))
				}
			}
		}
	}
}

func (p promotions) learn(v value.Value) {
	for key, inner := range v.All() {
		p.learn(inner)
		if !value.IsEmbedded(key) {
			continue
		}
		for field := range inner.All() {
			if !value.IsSet(v.Get(field)) {
				p[promotion{value.Text(key), value.Text(field)}] = true
			}
		}
	}
}

// shorten writes each promoted field without its embedded struct.
func (p promotions) shorten(e *lang.Expr) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		if n.Op != lang.Index || n.Args[0].Op != lang.Index {
			return nil
		}
		if !p[promotion{selected(n.Args[0]), selected(n)}] {
			return nil
		}
		return p.shorten(lang.New(lang.Index, n.Args[0].Args[0], n.Args[1]))
	})
}
