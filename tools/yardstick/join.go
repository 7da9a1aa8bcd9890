package main

// This file writes a path through a reference as a join, so that a row in one style can
// give a wanted invariant in the other:
//
//	forall c in consumer: c.sent <= c.stream.last
//	forall c in consumer, s in stream: c.stream == s => c.sent <= s.last

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// spellings returns an invariant, and if it has such paths, the same with joins.
func (rd reader) spellings(inv *lang.Invariant) []*lang.Invariant {
	if !lang.OfCuts(inv.Scope) || inv.Exists { // only there can it take more names
		return []*lang.Invariant{inv}
	}
	joined := &lang.Invariant{Scope: inv.Scope, Except: inv.Except, Names: slices.Clone(inv.Names)}
	var joins []*lang.Expr
	members := map[string]int{} // the new names, by the reference that each stands for
	joined.Claim = inv.Body().Replace(func(e *lang.Expr) *lang.Expr {
		if len(e.Sources()) != 1 || e.N >= len(inv.Names) {
			return nil
		}
		target := e.Sources()[0]
		reference := rd.field(inv.Names[e.N].Role, func(name string) bool { return strings.HasPrefix(e.Name, name+".") })
		isNamed := slices.ContainsFunc(inv.Names, func(b lang.Binding) bool { return b.Role == target.Role })
		// A new name would not range over a member that has one. A "*" stands for a collection of references.
		if reference == nil || isNamed || strings.Contains(e.Name, "*") {
			return nil
		}
		reference = reference.Of(e.N)
		if _, ok := members[reference.String()]; !ok {
			n := len(joined.Names)
			members[reference.String()] = n
			joined.Names = append(joined.Names, lang.Binding{Name: fmt.Sprint("joined", n), Role: target.Role})
			joins = append(joins, lang.New("==", reference, &lang.Expr{Op: lang.Self, N: n}))
		}
		return rd.field(target.Role, func(name string) bool { return name == target.Var }).Of(members[reference.String()])
	})
	if joins == nil {
		return []*lang.Invariant{inv}
	}
	joined.Premise = lang.And(joins...)
	return []*lang.Invariant{inv, joined}
}

// field returns the first variable of a role whose name passes a test, or nil.
func (rd reader) field(role string, test func(name string) bool) *lang.Expr {
	for _, r := range rd.schema.Roles {
		for _, v := range r.Vars {
			if r.Name == role && test(v.Name) {
				return r.Field(v)
			}
		}
	}
	return nil
}
