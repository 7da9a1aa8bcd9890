package infer

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/nullspace"
	"github.com/cutmine/cutmine/trace"
)

// sumKind finds what is conserved: the linear relations between sums over roles.
var sumKind = Kind{Name: "sum", ofRoles: func(m *miner) []*candidate {
	var byRole [][]*total
	for _, r := range m.connected() {
		if totals := r.totals(); totals != nil {
			byRole = append(byRole, totals)
		}
	}
	var found []*candidate
	add := func(scope string, totals []*total) {
		l := m.newLedger(scope, totals)
		// What was conserved at first and then slipped is a near miss.
		found = slices.Concat(found, l.conserved(len(l.ones)), l.conserved(len(l.ones)/4/len(m.indexes)))
	}
	for _, scope := range cutScopes {
		add(scope, slices.Concat(byRole...))
	}
	for _, totals := range byRole { // one role may be at rest while another never is
		if len(byRole) > 1 && totals[0].role.hasPeers() {
			add(lang.Settled, totals)
		}
	}
	return found
}}

// A total is a sum or a count over a role.
type total struct {
	role    *role
	each    *lang.Expr
	words   string
	columns []*trace.Column // of a sum, by member
	spans   [][]blocks.Span // of a count
}

func (t *total) expr() *lang.Expr {
	switch {
	case t.each == nil:
		return lang.Size(t.role.name)
	case t.spans != nil:
		return lang.New("count", lang.Over(t.role.name, t.each))
	}
	return lang.New("sum", lang.Over(t.role.name, t.each))
}

// totals returns the sums that may be conserved over a role. One that is seldom
// there would hide the cuts of the others.
func (r *role) totals() []*total {
	var totals []*total
	add := func(each *lang.Expr, words string) {
		totals = append(totals, &total{role: r, each: each, words: words, columns: r.columns(each)})
	}
	usual := func(t *Term) bool {
		return t.changes > 0 && t.leader == nil && len(t.fields) == 1 && t.defined == nil && !t.has(value.Null) && !slices.ContainsFunc(r.members, func(m *member) bool {
			c, set := m.columns[t.fields[0].slot], 0
			for i, v := range c.Values {
				if s := span(m, c, i); value.IsSet(v) {
					set += int(s.To-s.From) + 1
				}
			}
			return 2*set < m.index.Run.Nodes[m.Node].Len()
		})
	}
	for _, t := range r.terms {
		switch {
		case !usual(t):
		case t.isQuantity() && !t.identity:
			add(t.expr, "the total "+t.noun+" of the "+plural(r.name))
		case t.isMap() && t.record == nil && t.elems.is(lang.Numbers) && !t.variable.Opaque && t.arrivals < 100_000:
			add(lang.New("sum", lang.New("values", t.expr)), "the total of the entries in "+t.noun+" of the "+plural(r.name))
		}
	}
	for i, a := range r.modes {
		if f := a.parts[0]; a.cost == 0 && usual(f.terms[0]) && !f.terms[0].isQuantity() {
			totals = append(totals, &total{role: r, each: f.expr(), words: "the number of " + plural(r.name) + " that have " + a.having(), spans: r.inMode[i]()})
		}
	}
	return totals
}

// A ledger holds some totals in some cuts of a scope.
type ledger struct {
	scope  string
	ones   []value.Value
	totals []*total          // the roles' sizes first
	sums   [][]value.Value   // by total and cut
	parts  [][][]value.Value // by total, cut and member
}

func (m *miner) newLedger(scope string, totals []*total) *ledger {
	l := &ledger{scope: scope}
	named := map[*role]*lang.Expr{}
	for _, t := range totals {
		if named[t.role] == nil {
			named[t.role], l.totals = lang.New(lang.List), append(l.totals, &total{role: t.role, words: "the number of " + plural(t.role.name)})
		}
		named[t.role].Args = append(named[t.role].Args, t.each)
	}
	l.totals = append(l.totals, totals...)
	l.sums, l.parts = make([][]value.Value, len(l.totals)), make([][][]value.Value, len(l.totals))
	for run := range m.indexes {
		var members []*member
		roleOf := map[*member]*role{}
		for _, size := range l.totals[:len(named)] {
			for _, own := range size.role.byRun[run] {
				members, roleOf[own] = append(members, own), size.role
			}
		}
		cuts := complete(scope, members, func(m *member) *lang.Expr { return named[roleOf[m]] })
		if cuts == nil {
			continue
		}
		const cutsPerRun, parts = 400, 40_000
		var last []int32
		for i, n := 0, max(min(cutsPerRun, parts/len(members)), 2*len(l.totals)+32); i <= n; i++ {
			if cut := cuts.Prefix(int32(int64(cuts.Blocks()) * int64(i) / int64(n))); !slices.Equal(cut, last) {
				l.add(run, cut)
				last = cut
			}
		}
	}
	return l
}

func (l *ledger) add(run int, cut []int32) {
	l.ones = append(l.ones, value.OfInt(1))
	for i, t := range l.totals {
		sum := value.OfInt(0)
		var parts []value.Value
		for _, m := range t.role.byRun[run] {
			part := value.OfInt(1)
			if t.spans != nil {
				part = value.OfInt(int64(btoi(isIn(t.spans[m.place], cut[m.Node]))))
			} else if t.columns != nil {
				part = t.columns[m.place].At(cut[m.Node])
			}
			sum, parts = lang.Add(sum, part), append(parts, part)
		}
		l.sums[i], l.parts[i] = append(l.sums[i], sum), append(l.parts[i], parts)
	}
}

// conserved returns the equations that hold in the first n cuts.
func (l *ledger) conserved(n int) []*candidate {
	const width, spareCuts = 5, 4
	if n < spareCuts {
		return nil
	}
	columns, kept := [][]value.Value{l.ones[:n]}, []int{-1}
	for i, t := range l.totals {
		if t.each == nil || !l.unanimous(i, n) {
			columns, kept = append(columns, l.sums[i][:n]), append(kept, i)
		}
	}
	var found []*candidate
	for _, r := range nullspace.Find(columns, width) {
		if n < r.Rank+spareCuts {
			break
		}
		e := newEquation(r, columns)
		for i, column := range r.Columns {
			e.Columns[i] = kept[column]
		}
		for range e.Columns { // the sizes read better last
			if l.totals[e.Columns[0]].each == nil {
				e.Columns, e.Factors = append(e.Columns[1:], e.Columns[0]), append(e.Factors[1:], e.Factors[0])
			}
		}
		found = append(found, l.candidates(e, n)...)
	}
	return found
}

// unanimous reports whether peers always agree in a total's term, which says more.
func (l *ledger) unanimous(total, n int) bool {
	return l.totals[total].role.hasPeers() && !slices.ContainsFunc(l.parts[total][:n], func(parts []value.Value) bool {
		return slices.ContainsFunc(parts, func(v value.Value) bool { return !value.Same(v, parts[0]) })
	})
}

// transfers counts the cuts in which some member's share of an equation is not
// what it was in the cut before. With none, each member conserves its own.
func (l *ledger) transfers(e equation, n int) int {
	transfers, last := 0, uint64(0)
	for cut := range n {
		shares := map[*role][]value.Value{}
		for i, column := range e.Columns {
			r := l.totals[column].role
			if shares[r] == nil {
				shares[r] = slices.Repeat([]value.Value{value.OfInt(0)}, len(l.parts[column][cut]))
			}
			for m, part := range l.parts[column][cut] {
				shares[r][m] = lang.Add(shares[r][m], lang.Multiply(value.OfInt(e.Factors[i]), part))
			}
		}
		hash := uint64(0)
		for r, values := range shares {
			hash += value.Mix(r.members[0].id, value.Hash(value.OfList(values, value.Value{})))
		}
		transfers, last = transfers+btoi(cut > 0 && hash != last), hash
	}
	return transfers
}

func (l *ledger) candidates(e equation, n int) []*candidate {
	var totals []*total
	var operands, words []string
	roles, peers := map[*role]bool{}, false
	for i, column := range e.Columns {
		t := l.totals[column]
		totals, operands, words = append(totals, t), append(operands, "t"+string(rune('0'+i))), append(words, t.words)
		if t.each != nil {
			roles[t.role], peers = true, peers || t.role.hasPeers()
		}
	}
	first := totals[0]
	varying := slices.DeleteFunc(slices.Clone(e.Columns), func(column int) bool { return l.totals[column].each == nil })
	for _, column := range varying {
		const enough = 8 // any two values of a total fit some factor
		if len(varying) > 1 && len(slices.CompactFunc(slices.Clone(l.sums[column][:n]), value.Same)) < enough {
			return nil
		}
	}
	if !peers && len(roles) < 3 || len(totals) == 1 && first.spans != nil {
		return nil // another kind's
	}
	template, err := lang.Template(e.format(operands), operands...)
	if err != nil {
		return nil // its constant is no finite number
	}
	exprs := make([]*lang.Expr, len(totals))
	for i, t := range totals {
		exprs[i] = t.expr()
	}
	claim, meaning := template.Fill(exprs...), arithmeticWords.Replace(e.format(words))
	// Moving an amount shows more than a close call does: it could be any amount.
	exercised := 4 * l.transfers(e, n)
	bonus := 8 - 2*float64(len(totals))
	found := []*candidate{first.role.candidate(&lang.Invariant{Scope: l.scope, Claim: claim}, meaning, exercised, bonus)}
	if l.scope != lang.Always && n == len(l.ones) { // what is in flight tips it one way
		for _, way := range [][2]string{{"<=", " is at most "}, {">=", " is at least "}} {
			inv := &lang.Invariant{Scope: lang.Always, Claim: lang.New(lang.Op(way[0]), claim.Args...)}
			found = append(found, first.role.candidate(inv, strings.Replace(meaning, " equals ", way[1], 1), exercised, bonus-24))
		}
	}
	return slices.DeleteFunc(found, func(k *candidate) bool { return k == nil })
}
