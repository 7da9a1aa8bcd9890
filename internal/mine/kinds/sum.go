package kinds

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/nullspace"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
	"github.com/cutmine/cutmine/trace"
)

// What is conserved moves from member to member, so that no table of one or two
// shows it. This kind keeps a ledger instead. For some hundred cuts along one path
// through each run it has every total that a role offers, and the role's size:
//
//	cut   len(account)   sum(account, .balance)   sum(account, .held)
//	1     3              1500                     0
//	2     3              1460                     40
//	3     3              1475                     25
//
// Package nullspace finds the equations between the columns, as in linear.go. The
// evidence is the number of cuts in which something had moved between members.

// sumKind finds what is conserved: the linear relations between sums over roles.
var sumKind = Kind{Name: "sum", OfRoles: func(sys *structure.System) []RoleClaim {
	var byRole [][]*total
	for _, r := range sys.Connected() {
		if totals := totals(r); totals != nil && len(r.Groups) == 0 && r.HasKnownPeers() {
			byRole = append(byRole, totals)
		}
	}
	var found []RoleClaim
	add := func(scope string, totals []*total) {
		l := newLedger(sys, scope, totals)
		// What was conserved at first and then slipped is a near miss.
		found = slices.Concat(found, l.conserved(len(l.ones)), l.conserved(len(l.ones)/4/sys.NumRuns))
	}
	if byRole == nil {
		return nil
	}
	for _, scope := range sample.CutScopes(byRole[0][0].role) {
		if scope != lang.Finally { // one cut a run fits any equation
			add(scope, slices.Concat(byRole...))
		}
	}
	for _, totals := range byRole { // one role may be at rest while another never is
		if len(byRole) > 1 && totals[0].role.HasPeers() {
			add(lang.Settled, totals)
		}
	}
	return found
}}

// A total is a sum or a count over a role.
type total struct {
	role    *structure.Role
	term    *structure.Term
	each    *lang.Expr // what each member adds; nil for the role's size
	words   string
	columns []*trace.Column // of a sum, by member
	spans   [][]blocks.Span // of a count
}

func (t *total) expr() *lang.Expr {
	switch {
	case t.each == nil:
		return lang.Size(t.role.Name)
	case t.spans != nil:
		return lang.New("count", lang.Over(t.role.Name, t.each))
	}
	return lang.New("sum", lang.Over(t.role.Name, t.each))
}

// totals returns the sums that may be conserved over a role. One that is seldom
// there would hide the cuts of the others.
func totals(r *structure.Role) []*total {
	var totals []*total
	add := func(t *structure.Term, each *lang.Expr, words string) {
		totals = append(totals, &total{role: r, term: t, each: each, words: words, columns: r.Columns(each)})
	}
	usual := func(t *structure.Term) bool {
		if t.Changes == 0 || t.Leader != nil || len(t.Variables) != 1 || t.IsCount() {
			return false
		}
		if t.Defined != nil || t.Has(value.Null) { // a sum needs a number from every member
			return false
		}
		// Each member must have had a value in at least half of its states.
		return !slices.ContainsFunc(r.Members, func(m *structure.Member) bool {
			c, set := m.Columns[t.Variables[0].Slot], 0
			for i, v := range c.Values {
				if s := structure.SpanOf(m, c, i); value.IsSet(v) {
					set += int(s.To-s.From) + 1
				}
			}
			return 2*set < m.Index.Run.Nodes[m.Node].Len()
		})
	}
	const manyVersions = 100_000 // of a map, each of which would have to be summed
	for _, t := range r.Terms {
		isMapOfAmounts := t.IsMap() && t.Record == nil && t.Elems.Is(lang.Numbers) && !t.Var.Opaque
		switch {
		case !usual(t):
		case t.IsQuantity() && !t.NamesMembers():
			add(t, t.Expr, "the total "+t.Noun+" of the "+wording.Plural(r.Name))
		case isMapOfAmounts && t.Arrivals < manyVersions:
			add(t, lang.New("sum", lang.New("values", t.Expr)), "the total of the entries in "+t.Noun+" of the "+wording.Plural(r.Name))
		}
	}
	for i, a := range r.Modes {
		if f := a.Parts[0]; a.Sort == structure.InMode && usual(f.Terms[0]) && !f.Terms[0].IsQuantity() {
			totals = append(totals, &total{role: r, term: f.Terms[0], each: f.Expr(), words: "the number of " + wording.Plural(r.Name) + " that have " + wording.Having(a), spans: r.InMode[i]()})
		}
	}
	return totals
}

// A ledger holds some totals in some cuts of a scope.
type ledger struct {
	scope  string
	ones   []value.Value     // a 1 for each cut
	runs   []int             // by cut
	totals []*total          // the roles' sizes first
	sums   [][]value.Value   // by total and cut
	parts  [][][]value.Value // by total, cut and member
}

// newLedger returns the ledger of some totals, in cuts that are evenly spread along a path through each run.
func newLedger(sys *structure.System, scope string, totals []*total) *ledger {
	l := &ledger{scope: scope}
	named := map[*structure.Role]*lang.Expr{}
	for _, t := range totals {
		if named[t.role] == nil {
			named[t.role], l.totals = lang.New(lang.List), append(l.totals, &total{role: t.role, words: "the number of " + wording.Plural(t.role.Name)})
		}
		named[t.role].Args = append(named[t.role].Args, t.each)
	}
	l.totals = append(l.totals, totals...)
	l.sums, l.parts = make([][]value.Value, len(l.totals)), make([][][]value.Value, len(l.totals))
	for run := range sys.NumRuns {
		var members []*structure.Member
		roleOf := map[*structure.Member]*structure.Role{}
		for _, size := range l.totals[:len(named)] {
			for _, own := range size.role.ByRun[run] {
				members, roleOf[own] = append(members, own), size.role
			}
		}
		cuts := complete(scope, members, func(m *structure.Member) *lang.Expr { return named[roleOf[m]] })
		if cuts == nil {
			continue
		}
		// A large cluster gets fewer cuts, but always well more than there are unknowns.
		const cutsPerRun, parts, spareCuts = 400, 40_000, 32
		n := max(min(cutsPerRun, parts/len(members)), 2*len(l.totals)+spareCuts)
		var last []int32
		for i := range n + 1 {
			if cut := cuts.Prefix(int32(int64(cuts.Blocks()) * int64(i) / int64(n))); !slices.Equal(cut, last) {
				l.add(run, cut)
				last = cut
			}
		}
	}
	return l
}

// add enters the totals of one cut.
func (l *ledger) add(run int, cut []int32) {
	l.ones, l.runs = append(l.ones, value.OfInt(1)), append(l.runs, run)
	for i, t := range l.totals {
		sum := value.OfInt(0)
		parts := make([]value.Value, 0, len(t.role.ByRun[run]))
		for _, m := range t.role.ByRun[run] {
			part := value.OfInt(1)
			if t.spans != nil {
				part = value.OfInt(int64(btoi(structure.IsIn(t.spans[m.Place], cut[m.Node]))))
			} else if t.columns != nil {
				part = t.columns[m.Place].At(cut[m.Node])
			}
			sum, parts = lang.Add(sum, part), append(parts, part)
		}
		l.sums[i], l.parts[i] = append(l.sums[i], sum), append(l.parts[i], parts)
	}
}

// conserved returns the equations that hold in the first n cuts.
func (l *ledger) conserved(n int) []RoleClaim {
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
	var found []RoleClaim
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
		found = append(found, l.claims(e, n)...)
	}
	return found
}

// unanimous reports whether peers always agree in a total's term, which says more.
func (l *ledger) unanimous(total, n int) bool {
	return l.totals[total].role.HasPeers() && !slices.ContainsFunc(l.parts[total][:n], func(parts []value.Value) bool {
		return slices.ContainsFunc(parts, func(v value.Value) bool { return !value.Same(v, parts[0]) })
	})
}

// transfers counts the cuts in which some node's share of an equation is not
// what it was in the cut before. With none, each node conserves its own.
func (l *ledger) transfers(e equation, n int) int {
	transfers, last := 0, uint64(0)
	for cut := range n {
		shares := map[uint64]value.Value{}
		for i, column := range e.Columns {
			members := l.totals[column].role.ByRun[l.runs[cut]]
			for k, part := range l.parts[column][cut] {
				holder := holderOf(members[k])
				share := shares[holder]
				if !value.IsSet(share) {
					share = value.OfInt(0)
				}
				shares[holder] = lang.Add(share, lang.Multiply(value.OfInt(e.Factors[i]), part))
			}
		}
		hash := uint64(0)
		for holder, share := range shares {
			hash += value.Mix(holder, value.Hash(share))
		}
		transfers, last = transfers+btoi(cut > 0 && l.runs[cut] == l.runs[cut-1] && hash != last), hash
	}
	return transfers
}

// holderOf tells apart those between whom a transfer counts. They are the nodes, unless one node has all the members.
func holderOf(m *structure.Member) uint64 {
	if slices.ContainsFunc(m.Index.Run.Nodes, func(n *trace.Node) bool { return len(n.Members) > 0 && n.Members[0].Node != m.Node }) {
		return uint64(m.Node)
	}
	return m.ID
}

// claims returns what an equation that held in the first n cuts says, if it is this kind's to say.
func (l *ledger) claims(e equation, n int) []RoleClaim {
	var totals []*total
	var operands, words []string
	var terms []*structure.Term
	roles, peers := map[*structure.Role]bool{}, false
	for i, column := range e.Columns {
		t := l.totals[column]
		totals, operands, words = append(totals, t), append(operands, "t"+string(rune('0'+i))), append(words, t.words)
		if t.each != nil {
			roles[t.role], peers, terms = true, peers || t.role.HasPeers(), append(terms, t.term)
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
	if !peers && len(roles) < 3 {
		return nil // of one member or two, and so linearKind's
	}
	if len(terms) > 1 && terms[0].Usage != nil && !e.hasUnitFactors() {
		return nil // see isPlainSum
	}
	if len(totals) == 1 && first.spans != nil {
		return nil // countKind's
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
	found := []RoleClaim{{Role: first.role, Inv: &lang.Invariant{Scope: l.scope, Claim: claim}, Meaning: meaning, Exercised: exercised, Form: Conservation, Terms: terms}}
	if l.scope != lang.Always && n == len(l.ones) { // what is in flight tips it one way
		for _, way := range [][2]string{{"<=", " is at most "}, {">=", " is at least "}} {
			inv := &lang.Invariant{Scope: lang.Always, Claim: lang.New(lang.Op(way[0]), claim.Args...)}
			found = append(found, RoleClaim{
				Role: first.role, Inv: inv, Meaning: strings.Replace(meaning, " equals ", way[1], 1), Exercised: exercised, Form: Trite, Terms: terms,
			})
		}
	}
	return found
}
