package infer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// countKind bounds how many members are in a mode: at most k, at least one,
// exactly k, a majority.
var countKind = Kind{Name: "count", ofRoles: func(m *miner) []*candidate {
	var found []*candidate
	for _, r := range m.connected() {
		for _, scope := range cutScopes {
			for i, a := range r.modes {
				if a.cost <= 2 && r.hasPeers() && a.parts[0].source != "!x" && !a.parts[0].isFleeting() {
					found = append(found, r.counts(scope, a, r.inMode[i]())...)
				}
			}
		}
	}
	return found
}}

var cutScopes = []string{lang.Always, lang.Drained, lang.Settled}

// complete returns the cuts of a run in which all the members have values for the expressions.
func complete(scope string, members []*member, exprs func(*member) *lang.Expr) *blocks.Lattice {
	var of []*trace.Member
	var named []*lang.Expr
	for _, m := range members {
		of, named = append(of, m.Member), append(named, exprs(m))
	}
	if of == nil {
		return nil
	}
	return members[0].index.Complete(scope, of, named)
}

// levels follows a count along one path, and returns how often it came to each value.
func levels(l *blocks.Lattice, members []*member, inMode [][]blocks.Span) []int {
	changes, changed := make([]int16, l.Blocks()), make([]bool, l.Blocks())
	count, floor := 0, l.Prefix(0)
	for _, m := range members {
		count += btoi(isIn(inMode[m.place], floor[m.Node]))
		for _, s := range inMode[m.place] {
			for i, state := range [2]int32{s.From, s.To + 1} {
				if l.Optional(m.Node, state) {
					b := l.Block(m.Node, state)
					changes[b], changed[b] = changes[b]+int16(1-2*i), true
				}
			}
		}
	}
	arrivals := make([]int, len(members)+1)
	arrivals[count]++
	for b, change := range changes {
		count += int(change)
		arrivals[count] += btoi(changed[b])
	}
	return arrivals
}

// A ceiling is the greatest value of a count, in runs that may differ in size.
type ceiling struct {
	arrivals []int // by value, over all runs
	tops     []int // by run
	sizes    []int
}

func (c *ceiling) add(arrivals []int) {
	top := 0
	for level, n := range arrivals {
		if level == len(c.arrivals) {
			c.arrivals = append(c.arrivals, 0)
		}
		if c.arrivals[level] += n; n > 0 {
			top = level
		}
	}
	c.tops, c.sizes = append(c.tops, top), append(c.sizes, len(arrivals)-1)
}

// is reports whether each run's top is a function of its size.
func (c *ceiling) is(of func(size int) int) bool {
	return slices.EqualFunc(c.tops, c.sizes, func(top, size int) bool { return top == of(size) })
}

// exercised returns how hard the count pressed against its tops.
func (c *ceiling) exercised() int {
	top := slices.Max(c.tops)
	if top == 0 {
		return 0
	}
	return expectedBeyond(c.arrivals[top], c.arrivals[top-1])
}

func (r *role) counts(scope string, a *atom, inMode [][]blocks.Span) []*candidate {
	mode := a.parts[0].expr()
	var in, out ceiling // of the members in the mode, and of the others
	for _, members := range r.byRun {
		if l := complete(scope, members, func(*member) *lang.Expr { return mode }); l != nil {
			arrivals := levels(l, members, inMode)
			in.add(arrivals)
			slices.Reverse(arrivals)
			out.add(arrivals)
		}
	}
	if in.tops == nil {
		return nil
	}
	var found []*candidate
	add := func(exercised int, bonus float64, inv lang.Invariant, howMany string) {
		inv.Scope = scope
		if k := r.candidate(&inv, howMany+" "+a.having(), exercised, bonus-a.cost); k != nil {
			found = append(found, k)
		}
	}
	count := func(op lang.Op, mode, k *lang.Expr) lang.Invariant {
		return lang.Invariant{Claim: lang.New(op, lang.New("count", lang.Over(r.name, mode)), k)}
	}
	exists := func(mode *lang.Expr) lang.Invariant {
		return lang.Invariant{Exists: true, Names: []lang.Binding{{Name: "a", Role: r.name}}, Claim: mode}
	}
	half := lang.New("/", lang.Size(r.name), lang.Int(2))
	allButOne := func(size int) int { return size - 1 }
	minority := func(size int) int { return (size - 1) / 2 }
	k, spare, largest := slices.Max(in.tops), slices.Max(out.tops), slices.Max(in.sizes)

	switch {
	case k > 1 && in.is(func(int) int { return k }) && out.is(func(size int) int { return size - k }):
		add(in.exercised(), 2, count("==", mode, lang.Int(int64(k))), "exactly "+r.some(k))
	case in.is(minority) && !in.is(func(int) int { return k }):
		add(in.exercised(), 0, count("<", mode, half), "only a minority of the "+plural(r.name)+" have")
	case k > 2 && in.is(allButOne):
		add(in.exercised(), -20, exists(lang.Not(mode)), "not all "+plural(r.name)+" have")
	case k < largest:
		add(in.exercised(), 4*float64(btoi(k == 1)), count("<=", mode, lang.Int(int64(k))), "at most "+r.some(k))
	case in.is(allButOne):
		add(in.exercised(), 0, exists(lang.Not(mode)), "not all "+plural(r.name)+" have")
	}
	switch {
	case out.is(allButOne):
		add(out.exercised(), 2, exists(mode), "some "+r.name+" has")
	case out.is(minority):
		add(out.exercised(), 0, count(">", mode, half), "a majority of the "+plural(r.name)+" have")
	case spare < largest && out.is(func(size int) int { return size - largest + spare }) && 2*spare >= largest:
		add(out.exercised(), -2, count(">=", mode, lang.Int(int64(largest-spare))), "at least "+r.some(largest-spare))
	case spare < largest-1:
		add(out.exercised(), -2, count("<=", lang.Not(mode), lang.Int(int64(spare))), fmt.Sprintf("all %s but at most %d have", plural(r.name), spare))
	}
	return found
}

func (r *role) some(k int) string {
	if k == 1 {
		return "one " + r.name + " has"
	}
	return fmt.Sprint(k, " ", plural(r.name), " have")
}

// candidate returns a candidate about whole roles, or nil if it was too seldom put to the test.
func (r *role) candidate(inv *lang.Invariant, meaning string, exercised int, bonus float64) *candidate {
	if exercised < highBar.closeCalls {
		return nil
	}
	var named []string
	for e := range inv.Claim.Walk() {
		if e.Op == lang.Field {
			named = append(named, e.Name)
		}
	}
	return &candidate{
		inv: inv, meaning: meaning, deferred: r.deferred, topics: []string{"roles", r.name + ": " + strings.Join(named, " ")},
		prior: acrossRoles + bonus - scopeCost[inv.Scope], evidence: strength(exercised, highBar.closeCalls), weighed: true,
	}
}
