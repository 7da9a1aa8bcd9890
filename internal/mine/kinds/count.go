package kinds

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
	"github.com/cutmine/cutmine/trace"
)

// A count is about all the members at once, and no table of one or two can show it.
// So this kind walks one path through each run's cuts, and notes how often the count
// of a mode came to each value:
//
//	members that lead    0     1     2     3
//	arrivals             40    40    0     0      count(node, .leads) <= 1
//
// The evidence is that of a bound (see bounds.go). The same is done for the members
// that are not in the mode, which gives the lower bounds. Where runs differ in size,
// the top may be a function of the size, such as a minority. One path can miss a
// higher count, which the exact decision then finds.

// countKind bounds how many members are in a mode: at most k, at least one,
// exactly k, a majority.
var countKind = Kind{Name: "count", OfRoles: func(sys *structure.System) []RoleClaim {
	var found []RoleClaim
	for _, r := range sys.Connected() {
		if !r.HasPeers() || !r.HasKnownPeers() || len(r.Groups) > 0 { // of groups, the pairs of peers show "at most one"
			continue
		}
		for _, scope := range sample.CutScopes(r) {
			for i, a := range r.Modes {
				if isWorthCounting(a) && scope != lang.Finally {
					found = append(found, counts(r, scope, a, r.InMode[i]())...)
				}
			}
		}
	}
	return found
}}

// isWorthCounting reports whether a mode is plain and lasts. The count of !x follows from that of x.
func isWorthCounting(mode *structure.Atom) bool {
	x := mode.Terms()[0]
	isPlain := mode.Sort == structure.InMode || mode.Sort == structure.IsSet && !x.IsQuantity()
	isBeginning := x.IsLatch() && structure.IsBlank(mode.Parts[0].Mode()) // members may well start one after another
	return isPlain && !isBeginning && x.Source == nil && !mode.Parts[0].IsFleeting()
}

// complete returns the cuts of a run in which all the members have values for the expressions.
func complete(scope string, members []*structure.Member, exprs func(*structure.Member) *lang.Expr) *blocks.Lattice {
	var of []*trace.Member
	var named []*lang.Expr
	for _, m := range members {
		of, named = append(of, m.Member), append(named, exprs(m))
	}
	if of == nil {
		return nil
	}
	return members[0].Index.Complete(scope, of, named)
}

// levels follows a count along one path, and returns how often it came to each value.
func levels(l *blocks.Lattice, members []*structure.Member, inMode [][]blocks.Span) []int {
	changes, changed := make([]int16, l.Blocks()), make([]bool, l.Blocks())
	count, floor := 0, l.Prefix(0)
	for _, m := range members {
		count += btoi(structure.IsIn(inMode[m.Place], floor[m.Node]))
		for _, s := range inMode[m.Place] {
			for i, state := range [2]int32{s.From, s.To + 1} { // it enters, for +1, and leaves, for -1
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
		c.arrivals[level] += n
		if n > 0 {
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

// counts returns the tightest upper and lower bound on how many members are in a mode.
func counts(r *structure.Role, scope string, a *structure.Atom, inMode [][]blocks.Span) []RoleClaim {
	mode := a.Parts[0].Expr()
	var in, out ceiling // of the members in the mode, and of the others
	for _, members := range r.ByRun {
		if l := complete(scope, members, func(*structure.Member) *lang.Expr { return mode }); l != nil {
			arrivals := levels(l, members, inMode)
			in.add(arrivals)
			slices.Reverse(arrivals)
			out.add(arrivals)
		}
	}
	if in.tops == nil {
		return nil
	}
	var found []RoleClaim
	add := func(exercised int, form Form, inv lang.Invariant, howMany string) {
		inv.Scope = scope
		if r.Epoch != nil { // see Overwhelming
			exercised = exercised * EnoughTests / Overwhelming
		}
		found = append(found, RoleClaim{Role: r, Inv: &inv, Meaning: howMany + " " + wording.Having(a), Exercised: exercised, Form: form, Terms: a.Terms()})
	}
	count := func(op lang.Op, mode, k *lang.Expr) lang.Invariant {
		return lang.Invariant{Claim: lang.New(op, lang.New("count", lang.Over(r.Name, mode)), k)}
	}
	exists := func(mode *lang.Expr) lang.Invariant {
		return lang.Invariant{Exists: true, Names: []lang.Binding{{Name: "a", Role: r.Name}}, Claim: mode}
	}
	half := lang.New("/", lang.Size(r.Name), lang.Int(2))
	allButOne := func(size int) int { return size - 1 }
	minority := func(size int) int { return (size - 1) / 2 }
	k, spare, largest := slices.Max(in.tops), slices.Max(out.tops), slices.Max(in.sizes)

	// Of two or three members, all but one is in some mode or other by chance.
	const fewMembers = 3
	if r.Deferred && largest <= fewMembers && k > 1 {
		return nil
	}

	// At most k members were in the mode together.
	switch {
	case k > 1 && in.is(func(int) int { return k }) && out.is(func(size int) int { return size - k }):
		add(in.exercised(), Quorum, count("==", mode, lang.Int(int64(k))), "exactly "+some(r, k))
	case in.is(minority) && !in.is(func(int) int { return k }):
		add(in.exercised(), Quorum, count("<", mode, half), "only a minority of the "+wording.Plural(r.Name)+" have")
	case k > 2 && in.is(allButOne):
		add(in.exercised(), Trite, exists(lang.Not(mode)), "not all "+wording.Plural(r.Name)+" have")
	case k == 1 && k < largest:
		add(in.exercised(), Uniqueness, count("<=", mode, lang.Int(1)), "at most "+some(r, k))
		found[0].Exclusive = mode
	case k < largest:
		add(in.exercised(), Quorum, count("<=", mode, lang.Int(int64(k))), "at most "+some(r, k))
	case in.is(allButOne):
		add(in.exercised(), Quorum, exists(lang.Not(mode)), "not all "+wording.Plural(r.Name)+" have")
	}
	// At most spare members were out of it together.
	switch {
	case out.is(allButOne):
		add(out.exercised(), Quorum, exists(mode), "some "+r.Name+" has")
	case out.is(minority):
		add(out.exercised(), Quorum, count(">", mode, half), "a majority of the "+wording.Plural(r.Name)+" have")
	case spare < largest && out.is(func(size int) int { return size - largest + spare }) && 2*spare >= largest:
		add(out.exercised(), Quorum, count(">=", mode, lang.Int(int64(largest-spare))), "at least "+some(r, largest-spare))
	case spare < largest-1:
		add(out.exercised(), Quorum, count("<=", lang.Not(mode), lang.Int(int64(spare))), fmt.Sprintf("all %s but at most %d have", wording.Plural(r.Name), spare))
	}
	return found
}

// some words k members as a subject, with its verb.
func some(r *structure.Role, k int) string {
	if k == 1 {
		return "one " + r.Name + " has"
	}
	return fmt.Sprint(k, " ", wording.Plural(r.Name), " have")
}
