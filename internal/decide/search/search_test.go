package search

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/trace"
)

// grammar makes invariants of every form that the search tells apart. A word in
// capitals stands for one of its alternatives.
var grammar = map[string][]string{
	"LINE": {
		"CUTS forall a in p: LOCAL", "CUTS forall a in p: LOCAL => LOCAL",
		"CUTS forall TWO: CROSS", "CUTS forall TWO: PREMISE => CROSS", "CUTS forall TWO: PREMISE && PREMISE => CROSS",
		"CUTS forall TWO: KEYED", "CUTS forall TWO: PREMISE => KEYED", "CUTS forall TWO: !(KEYED) || CROSS",
		"CUTS forall a, b in p, c in q: PREMISE => THREE",
		"CUTS exists a in p: LOCAL", "CUTS exists a in p: LOCAL => LOCAL", "CUTS exists TWO: CROSS",
		"CUTS WHOLE", "CUTS WHOLE", "CUTS WHOLE => WHOLE", "CUTS forall a in ROLE: LOCAL => a.x OP sum(p, .y)",
		"CUTS forall a in p: count(p, .x == a.x) OP N",
		"PAIRS forall ORDERED: CROSS", "PAIRS forall ORDERED: PREMISE => KEYED", "step forall a -> b in p: PREMISE => CROSS",
	},
	"CUTS": {"always", "drained", "settled", "quiet", "finally"}, "PAIRS": {"message", "chain"}, "ROLE": {"p", "q"},
	"TWO": {"a, b in p", "a in p, b in q"}, "ORDERED": {"a -> b in p", "a in p -> b in q"},
	"OP": {"==", "!=", "<", "<=", ">", ">="}, "N": {"0", "1", "2", "3", "5"},
	"LOCAL":   {"a.on", "!a.on", "a.x OP N", "a.x OP a.y", `a.mode == "a"`, "a.x in a.l", `at(a) == "f.go:1"`},
	"PREMISE": {"LOCAL", "b.on", "a.on && b.on", "a.x == b.x", "a.mode == b.mode", "a.parent == b.id", "a.y OP b.y", "(a.on || b.on)"},
	"CROSS": {
		"a.x OP b.x", "b.x OP a.y", "a.x OP b.x + N", "a.x + b.x OP N", "2 * a.x - b.y OP a.y", "a.x * b.x OP N", "!b.on",
		"a.mixed OP b.mixed", "!(a.mixed OP b.x)", "a.mixed - b.x OP 1", "a.mode OP b.mode", "a.l OP b.l", "a.m == b.m",
		"len(a.l) OP len(b.m)", "a.x OP b.x && a.y OP b.y", "a.mode + b.mode matches 'a.'",
	},
	"KEYED": {
		"subset(COLLECTIONS)", "disjoint(COLLECTIONS)", "agree(COLLECTIONS)", "prefix(COLLECTIONS)",
		"versioned(RECORDS, 't')", "matching(RECORDS, 't')", "agree(RECORDS)", "by(b.log, 'i')[a.x].t OP a.y",
		"a.id in b.l", "a.x not in b.m", "b.m[a.id] OP a.x", "b.l[a.x - 1] OP a.y", "a.x in b.mixed",
		"all(keys(a.m), a.m[#] OP b.m[#])", "all(keys(a.m), # not in b.m || a.m[#] OP b.m[#])",
		"all(a.l, # OP b.x)", "none(a.l, # in b.l)", "any(keys(b.l), b.l[#] == a.l[#])", "all(a.l, #index OP b.x)",
		"all(filter(a.l, # OP a.x), # in b.l)", "none(map(values(a.m), # + 1), # OP b.x)", "all(keys(a.l), # in keys(b.l))",
		"a.x in values(b.m)", "a.x not in map(filter(b.l, # > 0), # - 1)", "a.x in keys(b.mixed)", "subset(values(a.m), map(b.log, .t))",
	},

	// For oracle.RandomGroups.
	"GROUPED": {
		"CUTS forall TWO: JOIN => PLAIN", "CUTS forall TWO: JOIN && JOIN => PLAIN", "CUTS forall TWO: JOIN && a.on => ENTRIES",
		"CUTS forall TWO: ENTRIES", "CUTS forall a in p: OWN", "CUTS forall a in p: THROUGH", "PAIRS forall ORDERED: JOIN => PLAIN",
		"step forall a -> b in p: ENTRIES", "step forall a -> b in p: a.y OP b.y => ENTRIES", "message forall ORDERED: ENTRIES",
		"CUTS forall a, b in p, c in q: JOIN && node(c) == node(a) => c.x OP b.x",
		"CUTS forall a in ROLE: QUORUM", "CUTS forall a in p: a.on => QUORUM", "CUTS forall a in p: QUORUM => QUORUM",
		"CUTS forall TWO: JOIN => count(p, FILTER && .y OP b.y) OP FEW", "CUTS exists a in p: QUORUM",
		`CUTS count(p, .group == "g0" && .on) OP FEW`,
	},
	"FEW": {"0", "1", "2"},
	"JOIN": {
		"a.group == b.group", "a.group == b.group", "node(a) == node(b)", "node(a) != node(b)", "a.ref == b", "a.group < b.group",
		"b in values(a.refs)", "a.ref.group == b.group", "a.on == b.on", "a != b",
	},
	"PLAIN":   {"a.x OP b.x", "a.on || b.on", "a.y OP b.x + FEW", "time(a) OP time(b) + N", "a.ref.x OP b.x"},
	"THROUGH": {"a.ref.x OP a.y", "a.ref.ref.y OP FEW", "all(values(a.refs), .x OP a.y)", "a.refs.k0.y OP FEW", "a.ref in [a, nil]"},
	"FILTER":  {".group == a.group", ".group == a.group", "# != a", "node(#) == node(a)", "(.group == a.group || .on)", "true"},
	"QUORUM": {
		"count(p, FILTER && .on) OP FEW", "count(p, FILTER && .x OP a.y) OP FEW", "count(p, .x >= a.x) OP len(p) / 2",
		"count(p, FILTER && .y OP a.y) OP count(p, FILTER) / 2", "2 * count(p, FILTER && .on) OP count(q, FILTER && .x OP a.x)",
		"all(p, !(FILTER) || .x OP a.x)", "any(ROLE, FILTER && .y OP a.x)", "none(p, FILTER && .on)", "one(p, FILTER && .on == a.on)",
		"sum(p, FILTER ? .x - a.y : 0) OP FEW", "sum(p, FILTER ? .x / 3 + a.y : 0) OP FEW", "count(p, .x * a.y OP FEW || !.on) OP a.x",
		"len(filter(p, .group == a.group && .on)) OP FEW", "a.x OP sum(filter(p, .group == a.group), .y)",
	},
	"ENTRIES": {
		"all(keys(a.m), # not in b.m || ENTRY)", "all(keys(a.m), # not in b.m || ENTRY || ENTRY)", "all(keys(b.m), ENTRY)",
		"all(keys(a.m), # not in b.m || a.m[#].i > a.x || b.m[#].i > b.y || ENTRY)", "any(keys(a.m), ENTRY)", "subset(a.m, b.m)", "agree(a.m, b.m)",
		"all(keys(a.m), # not in b.m || (let k = #; all(keys(a.m[k].s), # not in b.m[k].s || a.m[k].s[#] OP b.m[k].s[#])))",
		"all(keys(a.m), let k = #; none(keys(b.m[k].s), b.m[k].s[#] OP a.x))", "all(keys(a.m), subset(a.m[#].s, b.m[#].s))",
		"all(keys(a.m), none(values(a.m[#].s), # OP b.x))", "all(keys(a.refs), # not in b.refs || a.refs[#].x OP b.refs[#].x)",
	},
	"ENTRY": {"a.m[#].v != b.m[#].v", "a.m[#].i OP b.m[#].i", "a.m[#] == b.m[#]", "a.m[#].i OP b.x", "a.y OP b.m[#].i", "a.x OP b.y"},
	"OWN": {
		"all(keys(a.m), a.m[#].i OP a.x)", "all(keys(a.m), # not in a.refs || a.m[#].i OP a.y)", "subset(a.m, a.refs)", "!a.on || OWN",
		"none(keys(a.m), a.m[#].i OP a.x && a.m[#].v OP a.y)", "all(values(a.m), .i OP a.x)",
		"all(keys(a.m), let k = #; all(keys(a.m[k].s), a.m[k].s[#] OP a.m[k].i))",
		"all(keys(a.m), all(values(a.m[#].s), # OP a.x))", "none(values(a.m), any(values(.s), # OP a.y))",
	},

	"COLLECTIONS": {"a.l, b.l", "a.m, b.m", "b.l, a.m", "a.m, b.l", "a.mixed, b.mixed"},
	"RECORDS":     {"a.log, b.log", "by(a.log, 'i'), by(b.log, 'i')", "by(a.log[1:], 'i'), by(b.log[1:], 'i')", "a.log, by(b.log, 'i')"},
	"THREE":       {"c.on", "a.x + b.x OP c.x", "c.x OP a.x || c.y OP b.y", "c.id in a.l"},
	"WHOLE": {
		"sum(p, .x) OP N", "sum(p, .x) OP sum(q, .y)", "sum(p, .x - .y) + 2 * sum(q, .x) OP N", "count(p, .on) OP N",
		`2 * count(p, .mode == "a") OP len(p)`, "sum(p, .x / 4) OP 0.5", "sum(p, .mixed) OP N", "sum(p, .x / 3) OP 1",
		"all(p, .x OP N)", "any(p, .on)", "none(q, .on)", "one(p, .on)", "acyclic(map(p, [.id, .parent]))",
		"max(map(p, .x)) - min(map(p, .x)) OP N", "len(filter(p, .on)) OP N", "len(uniq(map(p, .mode))) OP N", "len(p) OP N",
	},
}

var symbol = regexp.MustCompile(`\b[A-Z]+\b`)

func expand(r *rand.Rand, s string) string {
	return symbol.ReplaceAllStringFunc(s, func(name string) string {
		return expand(r, grammar[name][r.IntN(len(grammar[name]))])
	})
}

func verdict(t *testing.T, q Query) (oracle.Verdict, []Witness) {
	t.Helper()
	witnesses, err := q.Violations(1)
	seen, seenErr := q.Seen()
	if err = errors.Join(err, seenErr); err != nil {
		t.Fatalf("%v: %v", q.Invariant, err)
	}
	switch {
	case witnesses != nil:
		return oracle.Violated, witnesses
	case seen:
		return oracle.Holds, nil
	}
	return oracle.Unseen, nil
}

func TestAgainstEnumeration(t *testing.T) { holdToEnumeration(t, oracle.RandomRun, "LINE", 3000) }

func TestGroupsAgainstEnumeration(t *testing.T) {
	holdToEnumeration(t, oracle.RandomGroups, "GROUPED", 1500)
}

// holdToEnumeration decides the lines that a word of the grammar stands for, on random runs.
func holdToEnumeration(t *testing.T, random func(seed uint64) (*trace.Run, string), word string, runs uint64) {
	t.Helper()
	const perRun = 8
	t.Parallel()
	tally := map[string]int{}
	for seed := range runs {
		run, text := random(seed)
		r, index, schema := rand.New(rand.NewPCG(seed, 1)), NewIndex(run), lang.NewSchema(run)
		index.eager = seed%2 == 0
		for range perRun {
			form := grammar[word][r.IntN(len(grammar[word]))]
			line := expand(r, form)
			inv, err := lang.Parse(line, schema)
			switch {
			case err == nil:
			case strings.Contains(line, "mixed"):
				continue // it had one kind in this run, and the wrong one
			case strings.Contains(line, ".ref") && lang.IsUnknown(err):
				continue // what it refers to never had the variable
			default:
				t.Fatalf("%s: %v", line, err)
			}
			q := Query{Index: index, Invariant: inv, Limit: DefaultLimit}
			got, witnesses := verdict(t, q)
			if want := oracle.Check(run, inv); got != want {
				t.Fatalf("%s: got %v, want %v, on\n%s", line, got, want, text)
			}
			tally[fmt.Sprint(form, " ", got)]++
			if support, _ := q.Support(); !inv.Body().Contains(lang.Members) && (support > 0) != (got != oracle.Unseen) {
				t.Fatalf("%s: %v with support %d, on\n%s", line, got, support, text)
			}
			if n, err := q.Violating(math.MaxInt); err != nil || (n > 0) != (got == oracle.Violated) && !inv.Body().Contains(lang.Members) {
				t.Fatalf("%s: %v in %d states (%v), on\n%s", line, got, n, err, text)
			}
			if got == oracle.Violated && lang.OfCuts(inv.Scope) {
				early, passed := q.Earliest(witnesses[0])
				for _, w := range []Witness{witnesses[0], early} {
					if cut := w.Cut(); !inScope(run, inv.Scope)(cut) || oracle.InCut(run, inv, cut) != oracle.Violated {
						t.Fatalf("%s: the cut %v is no violation, on\n%s", line, cut, text)
					}
				}
				if passed != passedThrough(run, inv) {
					t.Fatalf("%s: passed is %v, on\n%s", line, passed, text)
				}
			}
		}
	}
	for _, form := range grammar[word] {
		if holds, violated := tally[form+" holds"], tally[form+" violated"]; min(holds, violated) < 50 {
			t.Errorf("%s: held %d times and was violated %d, which tests too little", form, holds, violated)
		}
	}
}

func inScope(run *trace.Run, scope string) func(cut []int32) bool {
	cuts := oracle.CutsOf(run, scope)
	return func(cut []int32) bool {
		_, found := slices.BinarySearchFunc(cuts, cut, slices.Compare)
		return found
	}
}

// The miner samples a scope through its lattice.
func TestLatticesOfScopes(t *testing.T) {
	for seed := range uint64(500) {
		run, text := oracle.RandomRun(seed)
		index := NewIndex(run)
		for _, scope := range []string{lang.Always, lang.Drained, lang.Quiet, lang.Finally} {
			l, cuts, isCut := index.Cuts(scope), oracle.CutsOf(run, scope), inScope(run, scope)
			together := func(a, b trace.Event) bool {
				return slices.ContainsFunc(cuts, func(cut []int32) bool { return cut[a.Node] == a.State && cut[b.Node] == b.State })
			}
			for b := range l.Blocks() + 1 {
				if !isCut(l.Prefix(b)) {
					t.Fatalf("%s: the prefix %v is no cut, on\n%s", scope, l.Prefix(b), text)
				}
			}
			for _, a := range run.Order {
				if l.Has(a.Node, a.State) != together(a, a) {
					t.Fatalf("%s: Has is wrong of %v, on\n%s", scope, a, text)
				}
				for _, b := range run.Order {
					if !together(a, a) || a.Node == b.Node {
						continue
					}
					w := l.Window(a.Node, blocks.Span{From: a.State, To: a.State}, b.Node)
					if within := w.From <= b.State && b.State <= w.To && l.Has(b.Node, b.State); within != together(a, b) {
						t.Fatalf("%s: the window of %v is %v, wrong of %v, on\n%s", scope, a, w, b, text)
					}
					if beside := (trace.Event{Node: b.Node, State: l.Beside(a.Node, a.State, b.Node)}); !together(a, beside) {
						t.Fatalf("%s: %v is not beside %v, on\n%s", scope, beside, a, text)
					}
				}
			}
		}
	}
}

func passedThrough(run *trace.Run, inv *lang.Invariant) bool {
	cut := make([]int32, len(run.Nodes))
	isCut := inScope(run, inv.Scope)
	return isCut(cut) && oracle.InCut(run, inv, cut) == oracle.Violated || slices.ContainsFunc(run.Order, func(e trace.Event) bool {
		cut[e.Node]++
		return isCut(cut) && oracle.InCut(run, inv, cut) == oracle.Violated
	})
}

// silentPair returns a query about two nodes that never talk, and count up by
// twos from 0 and from 1.
func silentPair(t *testing.T, states int, line string) Query {
	var text strings.Builder
	for i := range 2 * states {
		fmt.Fprintf(&text, `{"node":"n%d","state":{"x":%d,"s":[%d]}}`+"\n", i%2, i, i)
	}
	return queryOn(t, text.String(), line)
}

// queryOn returns a query about a trace, with a low limit on enumeration.
func queryOn(t *testing.T, text, line string) Query {
	run, err := trace.ReadJSONL("test", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	inv, err := lang.Parse(line, lang.NewSchema(run))
	if err != nil {
		t.Fatal(err)
	}
	return Query{Index: NewIndex(run), Invariant: inv, Limit: 100}
}

func TestPolynomialFormsEnumerateNothing(t *testing.T) {
	for _, line := range []string{
		"always forall a, b in node: a.x != b.x",
		"always forall a, b in node: a.x < b.x + 10000",
		"always forall a, b in node: a.x + b.x > 0",
		"always forall a, b in node: disjoint(a.s, b.s)",
		"always forall a, b in node: a.x not in b.s",
		"always sum(node, .x) < 20000",
		"always exists a in node: a.x % 2 == 0",
		"always forall a in node: count(node, .x >= a.x - 20000) > len(node) / 2",
	} {
		if got, _ := verdict(t, silentPair(t, 5000, line)); got != oracle.Holds {
			t.Errorf("%s: got %v", line, got)
		}
	}
}

func TestAFixedPremiseCostsNothing(t *testing.T) {
	for _, premise := range []string{"node(a) == node(b)", "node(a) startsWith node(b)"} {
		if got, _ := verdict(t, silentPair(t, 1000, "always forall a, b in node: "+premise+" => a.x * b.x == 1")); got != oracle.Unseen {
			t.Errorf("%s: got %v", premise, got)
		}
	}
}

func TestLimitIsAnError(t *testing.T) {
	for _, line := range []string{
		"always forall a, b in node: a.x * b.x % 2 == 0",
		"always max(map(node, .x)) != min(map(node, .x))",
	} {
		if _, err := silentPair(t, 100, line).Violations(1); !errors.Is(err, ErrLimit) {
			t.Errorf("%s: got %v, want ErrLimit", line, err)
		}
	}
}

// The search by key skips keys whose entries were all alike, and must not take nil for none.
func TestANilEntryDisagrees(t *testing.T) {
	const text = `{"node":"n1","state":{"m":{"k":null}}}` + "\n" + `{"node":"n2","state":{"m":{"k":5}}}`
	if got, _ := verdict(t, queryOn(t, text, "always forall a, b in node: agree(a.m, b.m)")); got != oracle.Violated {
		t.Errorf("got %v, want violated", got)
	}
}
