package structure

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// This file finds the members that are the two ends of one link, such as a connection or a session.
//
// Each end has two labels, and the other end has them the other way round:
//
//	node      n1    n1    n2    n3
//	local     "a"   "a"   "b"   "c"
//	remote    "b"   "c"   "a"   "a"       a.local == b.remote && a.remote == b.local
//
// One of the two is often kept by the server that the end points to, as in a.server.id.
// Ends are not peers, who run alike. What one has sent, the other has received.

// A label is a term that may name one end of a link, with its last value on each member.
type label struct {
	*Term
	values []value.Value
}

// findEnds gives the role its pairing of ends, if most of its members are such.
func (r *Role) findEnds(s *System) {
	if !r.Traits.HasMembers || r.isInOneNode() || r.crowding(nil) == 0 {
		return
	}
	labels := r.endLabels(s)
	most, best := len(r.Members)/2, [2]*Term{}
	for i, x := range labels {
		for _, y := range labels[:i] {
			if n := r.countEnds(x, y); n > most {
				most, best = n, [2]*Term{y.Term, x.Term}
			}
		}
	}
	if best[0] == nil {
		return
	}
	for _, t := range best {
		if !slices.Contains(r.Terms, t) {
			r.add([]*Term{t})
			t.Superseded, r.NumVariables = true, len(r.Terms) // it is there only to pair by
		}
	}
	r.ends = best
}

// endLabels returns the role's own labels, and those of the members that it points to for good.
func (r *Role) endLabels(s *System) (labels []label) {
	add := func(t *Term, columns []*trace.Column) {
		l := label{Term: t, values: make([]value.Value, len(columns))}
		for i, c := range columns {
			if last := lastSet(c); last >= 0 {
				l.values[i] = c.Values[last]
			}
		}
		labels = append(labels, l)
	}
	for _, t := range r.Variables() {
		if t.isLabel() {
			add(t, r.Columns(t.Expr))
		}
		for _, name := range s.namesBehind(t) {
			if followed := r.follow(t, name); followed != nil {
				add(followed, r.Columns(followed.Expr))
			}
		}
	}
	return labels
}

// namesBehind returns the identities of the role that a fixed variable points to.
func (s *System) namesBehind(pointer *Term) []*Term {
	for _, r := range s.Roles {
		isTarget := func(m *Member) bool { return pointer.Took(model.ReferenceTo(m.Member)) }
		if pointer.Fixed && pointer.IsReference() && slices.ContainsFunc(r.Members, isTarget) {
			return slices.DeleteFunc(slices.Clone(r.Variables()), func(t *Term) bool { return !t.Identity })
		}
	}
	return nil
}

// follow returns the term for a variable of the member that a pointer leads to, or nil if the language has no path to it.
func (r *Role) follow(pointer, variable *Term) *Term {
	start := lang.Invariant{Scope: lang.Always, Names: []lang.Binding{{Name: "a", Role: r.Name}}, Claim: pointer.Expr}
	inv, err := lang.Parse(start.String()+"."+variable.Noun+" != nil", pointer.schema)
	if err != nil || !inv.Claim.Args[0].IsFollowed() {
		return nil
	}
	return &Term{Expr: inv.Claim.Args[0], Noun: pointer.Noun + "." + variable.Noun, Var: variable.Var, Usage: variable.Usage, schema: pointer.schema}
}

// countEnds returns how many members have a counterpart on another node that has two labels exchanged.
func (r *Role) countEnds(x, y label) (n int) {
	key := func(m *Member, first, second label) uint64 {
		return value.Mix(value.Mix(uint64(m.Run), value.Hash(first.values[m.Place])), value.Hash(second.values[m.Place]))
	}
	const several = -1
	nodes := map[uint64]int32{} // that has members with a key
	for _, m := range r.Members {
		if node, ok := nodes[key(m, x, y)]; ok && node != m.Node {
			nodes[key(m, x, y)] = several
		} else {
			nodes[key(m, x, y)] = m.Node
		}
	}
	for _, m := range r.Members {
		other, ok := nodes[key(m, y, x)]
		n += btoi(ok && other != m.Node && other != several)
	}
	return n
}

// Ends returns the pairing of a role's members as the two ends of links, or nil if they are none.
func Ends(r *Role) *Pairing {
	x, y := r.ends[0], r.ends[1]
	if x == nil {
		return nil
	}
	p := &Pairing{Roles: [2]*Role{r, r}, OfEnds: true}
	for _, g := range r.Groups {
		if g != x && g != y && !g.isFixedBy(r, x) && !g.isFixedBy(r, y) {
			p.equate(g, g)
		}
	}
	p.same[0], p.same[1] = append(p.same[0], x, y), append(p.same[1], y, x)
	p.Premise = append(p.Premise, lang.New("==", x.Expr, y.Expr.Of(1)), lang.New("==", x.Expr.Of(1), y.Expr))
	return p.index()
}

// isFixedBy reports whether the members that end with the same value of another term do so with t too.
func (t *Term) isFixedBy(r *Role, other *Term) bool {
	seen := map[uint64]value.Value{}
	for _, m := range r.Members {
		class := classOf(m, []*Term{other})
		if v, ok := seen[class]; ok && !value.Same(v, m.Last(t)) {
			return false
		}
		seen[class] = m.Last(t)
	}
	return true
}
