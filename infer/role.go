package infer

import (
	"slices"
	"sort"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/trace"
)

// A role holds the terms of one member, as member 0.
type role struct {
	name     string
	members  []*member
	byRun    [][]*member
	terms    []*Term // the variables first
	fields   int     // how many of the terms are variables
	modes    []*atom
	inMode   []func() [][]blocks.Span // by mode and member
	sampled  bool
	deferred bool // its members are in recorded Go processes
	crowded  bool // it is one of the many program points of --auto
}

type member struct {
	*trace.Member
	run     int
	place   int // in its role
	id      uint64
	index   *search.Index
	columns []*trace.Column // by term
}

// hasPeers reports whether some run has two members of the role.
func (r *role) hasPeers() bool {
	return slices.ContainsFunc(r.byRun, func(members []*member) bool { return len(members) > 1 })
}

var incidentalName = pattern.OfNames(`(?i)(^|[^a-z])(port|pid|addr|address|timestamp)$|[a-z](?-i:Port|Addr|Address|Timestamp)$`)

func (c *corpus) newRole(of *lang.Role) *role {
	r := &role{name: of.Name, byRun: make([][]*member, len(c.indexes))}
	for run, index := range c.indexes {
		for _, m := range index.Members(r.name) {
			own := &member{Member: m, run: run, place: len(r.members), index: index}
			own.id = value.Mix(value.Hash(value.OfString(r.name)), uint64(own.place))
			r.members, r.byRun[run] = append(r.members, own), append(r.byRun[run], own)
			r.sampled, r.deferred = index.Run.Nodes[m.Node].Sampled, index.Run.Nodes[m.Node].Deferred
		}
	}
	fields := []*Term{{expr: lang.New(lang.At), noun: "program point", variable: &trace.Var{}, schema: c.schema, cause: r.deferred}}
	for _, v := range of.Vars {
		e := of.Field(v)
		fields = append(fields, &Term{expr: e, noun: e.ShortName(), variable: v.Var, schema: c.schema})
	}
	r.add(append(fields[1:], fields[0]))
	r.rekeyLists()
	r.fields = len(r.terms)
	return r
}

// columns returns the history of an expression on each member.
func (r *role) columns(e *lang.Expr) []*trace.Column {
	columns := make([]*trace.Column, len(r.members))
	for i, m := range r.members {
		columns[i] = m.index.Column(m.Member, e)
	}
	return columns
}

// where returns the states in which an expression is true of each member.
func (r *role) where(e *lang.Expr) [][]blocks.Span {
	spans := make([][]blocks.Span, len(r.members))
	for i, m := range r.members {
		spans[i] = m.index.Where(m.Member, e)
	}
	return spans
}

// overlapping returns those of the spans that have a state in s.
func overlapping(spans []blocks.Span, s blocks.Span) []blocks.Span {
	spans = spans[sort.Search(len(spans), func(i int) bool { return spans[i].To >= s.From }):]
	return spans[:sort.Search(len(spans), func(i int) bool { return spans[i].From > s.To })]
}

func isIn(spans []blocks.Span, state int32) bool {
	return len(overlapping(spans, blocks.Span{From: state, To: state})) > 0
}

// add profiles the terms, and adds those that ever have a value.
func (r *role) add(terms []*Term) {
	columns := make([][]*trace.Column, len(terms))
	parallel(len(terms), func(i int) {
		t, e := terms[i], terms[i].expr
		if t.defined != nil {
			e = lang.New(lang.If, t.defined.expr(), e, lang.Literal(value.Nil))
		}
		columns[i] = r.columns(e)
		t.profile = newProfile(columns[i], t.source != nil)
		if t.defined != nil && !r.everUndefined(t, columns[i]) {
			t.defined = nil
		}
	})
	for i, t := range terms {
		if t.arrivals == 0 {
			continue
		}
		t.slot, t.sides, t.sampled = len(r.terms), 1, r.sampled
		if t.source == nil {
			t.fields = []*Term{t}
		}
		for k, m := range r.members {
			m.columns = append(m.columns, columns[i][k])
		}
		named := t.source == nil && (incidentalName(t.variable.Name) || t.variable.Type == "time.Time")
		t.incidental = !r.sampled && (t.incidental || named && !t.is(lang.Booleans) || t.looksIncidental())
		t.namedMode = !r.sampled && t.isInteger() && len(t.distinct) <= fewStrings && namesMode(t.noun)
		t.identity, t.setting = r.tellsApart(t), r.isSetting(t)
		if k := slices.IndexFunc(r.terms, func(earlier *Term) bool { return r.alwaysEqual(earlier, t) }); k >= 0 {
			t.leader = r.terms[k]
		}
		r.terms = append(r.terms, t)
	}
}

// everUndefined reports whether a term lacks a value where its variables have theirs.
func (r *role) everUndefined(t *Term, columns []*trace.Column) bool {
	for k, c := range columns {
		m := r.members[k]
		for i, v := range c.Values {
			last := int32(m.index.Run.Nodes[m.Node].Len())
			if i+1 < len(c.States) {
				last = c.States[i+1] - 1
			}
			unset := func(f *Term) bool { return !value.IsSet(m.columns[f.slot].At(last)) }
			if v.Kind() == value.Null && !slices.ContainsFunc(t.fields, unset) {
				return true
			}
		}
	}
	return false
}

func (r *role) tellsApart(t *Term) bool {
	if t.source != nil || !t.fixed || t.expr.Op == lang.At || r.sampled || t.isEnumeration() || !t.isInteger() && !t.is(lang.Strings) {
		return false
	}
	if namesMode(t.noun) { // a chain of three has one head, one middle and one tail
		return false
	}
	for _, members := range r.byRun {
		seen := map[uint64]bool{}
		for _, m := range members {
			values := m.columns[t.slot].Values
			for len(values) > 0 && !value.IsSet(values[len(values)-1]) {
				values = values[:len(values)-1]
			}
			if len(values) == 0 || seen[value.Hash(values[len(values)-1])] {
				return false
			}
			seen[value.Hash(values[len(values)-1])] = true
		}
	}
	return r.hasPeers() || t.is(lang.Strings) || strings.HasSuffix(strings.ToLower(t.noun), "id")
}

func (r *role) isSetting(t *Term) bool {
	const startup = 50 // one in so many of a node's events
	var last value.Value
	for _, m := range r.members {
		c := m.columns[t.slot]
		i := len(c.Values) - 1
		for i >= 0 && !value.IsSet(c.Values[i]) {
			i--
		}
		if i < 0 || int(c.States[i])*startup > m.index.Run.Nodes[m.Node].Len() || value.IsSet(last) && !value.Same(last, c.Values[i]) {
			return false
		}
		last = c.Values[i]
	}
	return t.changes > 0 && !r.sampled
}

func (r *role) alwaysEqual(x, y *Term) bool {
	if x.arrivals != y.arrivals || x.isConstant() || x.defined != nil || y.defined != nil || !matches(x, y) {
		return false
	}
	history := func(t *Term, m *member) *trace.Column { // without the nil that a derived term starts with
		c := m.columns[t.slot]
		if t.source != nil && c.Values[0].Kind() == value.Null {
			return &trace.Column{States: c.States[1:], Values: c.Values[1:]}
		}
		return c
	}
	return !slices.ContainsFunc(r.members, func(m *member) bool {
		a, b := history(x, m), history(y, m)
		return !slices.Equal(a.States, b.States) || !slices.EqualFunc(a.Values, b.Values, value.Same)
	})
}

// findAliases sets aside an address that only repeats a name, as a leader's
// address does its id.
func (r *role) findAliases() {
	for _, x := range r.terms {
		x.superseded = x.superseded || x.incidental && x.namesMembers() && slices.ContainsFunc(r.terms, func(y *Term) bool {
			return !y.incidental && y.namesMembers() && y.identity == x.identity && len(x.distinct) == len(y.distinct) &&
				!slices.ContainsFunc(r.members, func(m *member) bool { return !slices.Equal(m.columns[x.slot].States, m.columns[y.slot].States) })
		})
	}
}

// findHeralds finds the counters that are only a stage on the way to another,
// such as "being applied" before "applied". What is true of one is mostly true
// of both, and is better said of the last.
func (r *role) findHeralds() {
	for _, x := range r.terms {
		for _, y := range r.terms {
			if x != y && x.leader == nil && y.leader == nil && isCounter(x) && isCounter(y) && !r.sampled && r.goesBefore(x, y) {
				x.heralds = y
			}
		}
	}
}

func (r *role) goesBefore(x, y *Term) bool {
	const unfinished, regularSteps = 2, 50 // values at the end; for each irregular one
	irregular := 0
	for _, m := range r.members {
		a, b := m.columns[x.slot], m.columns[y.slot]
		if len(a.Values) < len(b.Values) || len(a.Values) > len(b.Values)+unfinished {
			return false
		}
		for i, v := range b.Values {
			if !value.Same(v, a.Values[i]) || a.States[i] > b.States[i] {
				return false
			}
			irregular += btoi(i > 1 && !value.Same(lang.Subtract(v, b.Values[i-1]), lang.Subtract(b.Values[i-1], b.Values[i-2])))
		}
	}
	return irregular*regularSteps > y.changes // any two that count by ones take the same values
}

// elementTerms returns list[i] and list[i - 1], if i is an index of the list.
func (r *role) elementTerms(list, i *Term) []*Term {
	var terms []*Term
	if r.sampled && r.alwaysIndexes(i, list, 0) || !r.sampled && indexes(i, list) {
		terms = append(terms, derivedTerm("x[y]", "0 <= y && y < len(x)", list.noun+" at "+i.noun, []*Term{list, i}))
	}
	if r.sampled && r.alwaysIndexes(i, list, -1) || !r.sampled && indexes(i, list) {
		terms = append(terms, derivedTerm("x[y - 1]", "0 < y && y <= len(x)", list.noun+" before "+i.noun, []*Term{list, i}))
	}
	return terms
}

// link notes which of the role's terms name members.
func (r *role) link(identities []*Term, nodeNames *profile) {
	for _, t := range r.terms {
		t.refers, t.namesNodes = nil, t.is(lang.Strings) && t.overlaps(nodeNames) && !namesMode(t.noun)
		for _, id := range identities {
			t.holdsMembers = t.holdsMembers || t.is(lang.Collections) && t.elems.overlaps(id.profile) && len(t.elems.distinct) <= len(id.distinct)+1
			if t == id || t.expr.Op == "len" || t.kinds.Broad() != id.kinds.Broad() || t.isEnumeration() || !t.overlaps(id.profile) {
				continue
			}
			if !t.is(lang.Numbers) || t.mayName(id) {
				t.refers = append(t.refers, id)
			}
		}
	}
}

var namesMember = pattern.OfNames(`(?i)(id$|lead|owner|holder|parent|vote|primary|master|coordinator|next$|prev$|succ|pred|peer|server|writer)`)

// mayName tells a number that names members from a mode or a count that has the
// same small values: it takes most of the identities, and not one after another.
func (t *Term) mayName(id *Term) bool {
	const largestSmall, manyIDs = 64, 8
	if lang.Compare(id.low[0].value, value.OfInt(largestSmall), lang.Greater) || t.fixed && !t.identity {
		return true
	}
	if namesMember(t.noun) && !strings.HasSuffix(t.noun, "s") {
		return !t.isMonotone()
	}
	taken := len(slices.DeleteFunc(slices.Clone(id.distinct), func(d tally) bool {
		_, ok := t.places[value.Hash(d.value)]
		return !ok
	}))
	return taken >= min(len(id.distinct), manyIDs) && len(id.distinct) > 3 && !t.isMonotone() && 5*t.byOne < 3*t.changes
}
