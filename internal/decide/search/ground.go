package search

// This file writes an expression about whole roles out, member by member.
//
// With three members, a sum of their balances is m0.balance + m1.balance + m2.balance. A
// member that a filter rules out by its fixed variables is left out (fixed.go).

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A grounding numbers the members that an expression names.
type grounding struct {
	*search
	members []*trace.Member
	listed  map[listing]bool // whether a member is in the list of a filtered role
}

// A listing is a member's place in the lang.Members of a number.
type listing struct {
	list   int
	member *trace.Member
}

// newGrounding returns one that has numbered no member, and makes it that of the witnesses to come.
func (s *search) newGrounding() *grounding {
	s.listed = map[listing]bool{}
	return &grounding{search: s, listed: s.listed}
}

func (g *grounding) number(m *trace.Member) int {
	i := slices.Index(g.members, m)
	if i < 0 {
		i, g.members = len(g.members), append(g.members, m)
	}
	return i
}

func (g *grounding) bind(tuple []*trace.Member) map[int]*trace.Member {
	bound := map[int]*trace.Member{}
	for i, m := range tuple {
		bound[i] = m
		g.number(m)
	}
	return bound
}

func (g *grounding) ground(e *lang.Expr, bound map[int]*trace.Member) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		switch {
		case n.IsState():
			return n.Of(g.number(bound[n.N]))
		case n.Op == lang.Members:
			return g.list(n, nil, bound)
		}
		if filter := g.filterOf(n); filter != nil {
			return g.aggregate(n, filter, bound)
		}
		return nil
	})
}

// list writes out a role, without the members that cannot pass a filter, which may be nil.
func (g *grounding) list(each, filter *lang.Expr, bound map[int]*trace.Member) *lang.Expr {
	list := lang.New(lang.List)
	for _, m := range g.Members(each.Name) {
		bound[each.N] = m
		isListed := !g.roster.absent[m] && (filter == nil || !g.rulesOut(filter, bound))
		if isListed {
			list.Args = append(list.Args, g.ground(each.Args[0], bound))
		}
		g.listed[listing{each.N, m}] = g.listed[listing{each.N, m}] || isListed
	}
	return list
}

func (g *grounding) aggregate(e, filter *lang.Expr, bound map[int]*trace.Member) *lang.Expr {
	grounded := *e
	grounded.Args = []*lang.Expr{g.list(e.Args[0], filter, bound)}
	for _, arg := range e.Args[1:] {
		grounded.Args = append(grounded.Args, g.ground(arg, bound))
	}
	if len(grounded.Args[0].Args) > 0 {
		return &grounded
	}
	// No one is left, but the variables of the bound names must still have values.
	named := lang.New(lang.List)
	for n := range e.Walk() {
		if n.IsState() && n.N < len(g.inv.Names) {
			named.Args = append(named.Args, g.ground(n, bound))
		}
	}
	return lang.New(lang.If, lang.Literal(value.OfBool(true)), &grounded, named)
}

// filterOf is e.Filter, the same each time, or nil if the search leaves no one out.
func (s *search) filterOf(e *lang.Expr) *lang.Expr {
	if s.whole || len(e.Args) == 0 || e.Args[0].Op != lang.Members {
		return nil
	}
	if s.filters == nil {
		s.filters = map[*lang.Expr]*lang.Expr{}
	}
	if s.filters[e] == nil {
		s.filters[e] = e.Filter()
	}
	return s.filters[e]
}
