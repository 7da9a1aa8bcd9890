package lang

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/cutmine/cutmine/internal/base/value"
)

// changing makes expressions over the maps m and n, the lists l and k, the map of maps
// deep, and the numbers x and y. A word in capitals stands for one of its alternatives.
var changing = map[string][]string{
	"ANY": {
		"REDUCE(SOURCE, TEST)", "REDUCE(SOURCE, TEST)", "REDUCE(filter(SOURCE, TEST), TEST)", "REDUCE(map(SOURCE, SHARE), TEST)",
		"sum(SOURCE, SHARE)", "sum(SOURCE)", "min(map(SOURCE, SHARE))", "max(filter(SOURCE, TEST))", "len(filter(SOURCE, TEST))", "x in SOURCE", "acyclic(EITHER)",
		"RELATION(EITHER, EITHER)", "RELATION(EITHER, EITHER)", "versioned(deep, {0: m, 1: n}, '1')",
		"sum(keys(deep), let o = #; count(keys(deep[o]), deep[o][#] OP x))", "REDUCE(values(deep), sum(values(#)) OP x + 9)",
	},
	"REDUCE":   {"count", "count", "all", "any", "none", "one"},
	"RELATION": {"subset", "disjoint", "agree", "prefix"},
	"EITHER":   {"m", "n", "l", "k"},
	"SOURCE":   {"EITHER", "keys(EITHER)", "values(EITHER)"},
	"SHARE":    {"#", "EITHER[#]", "(EITHER[#] ?? 0)", "# + x", "EITHER[# - 3]", "(TEST ? 1 : y)"},
	"TEST":     {"SHARE OP x", "y OP SHARE", "# in EITHER", "# + 1 not in keys(EITHER)", "m[#] OP n[#]", "(TEST || TEST)", "# OP max(l)", "any(k, # == x)"},
	"OP":       {"==", "!=", "<", "<=", ">", ">="},
}

func expandChanging(r *rand.Rand, s string) string {
	return capitals.ReplaceAllStringFunc(s, func(name string) string {
		return expandChanging(r, changing[name][r.IntN(len(changing[name]))])
	})
}

// A drift changes the slots of changing a little at a time. If it is odd, it also gives them other kinds.
type drift struct {
	*rand.Rand
	slots []value.Value
	odd   bool
}

func (d *drift) number() value.Value {
	n := d.Int64N(24)
	if d.odd && d.IntN(8) == 0 {
		return []value.Value{value.Nil, value.OfFloat(0.5), value.OfString(strconv.FormatInt(n, 10)), value.OfInt(-n), value.OfInt(1 << 62)}[d.IntN(5)]
	}
	return value.OfInt(n)
}

func (d *drift) changed(c value.Value) value.Value {
	switch grows := d.IntN(4) > 0; {
	case c.Kind() != value.List && grows:
		return value.Put(c, d.number(), d.number())
	case c.Kind() != value.List:
		return value.Delete(c, d.number())
	case c.Len() < 12 && grows:
		return value.Append(c, d.number())
	case c.Len() > 0 && grows:
		return value.Put(c, value.OfInt(d.Int64N(int64(c.Len()))), d.number())
	}
	from := min(d.IntN(2), c.Len())
	return value.Slice(c, from, max(c.Len()-d.IntN(2), from))
}

func (d *drift) step() {
	const collections = 4
	switch i := d.IntN(len(d.slots)); {
	case i < collections && d.IntN(30) == 0: // so that the relations hold at times
		d.slots[i] = []value.Value{d.slots[i^1], d.slots[(i+2*btoi(d.odd))%collections], value.EmptyList}[d.IntN(2+btoi(i >= 2))]
	case i < collections:
		d.slots[i] = d.changed(d.slots[i])
	case i == collections:
		key := value.OfInt(d.Int64N(5))
		d.slots[i] = value.Put(d.slots[i], key, d.changed(d.slots[i].Get(key)))
	default:
		d.slots[i] = d.number()
	}
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

func TestMemoryChangesNoResult(t *testing.T) {
	defer func(few int) { fewElements = few }(fewElements)
	const trials, steps = 600, 300
	tallied, anchored := 0, 0
	for seed := range uint64(trials) {
		d := &drift{Rand: rand.New(rand.NewPCG(seed, 1)), odd: seed%3 == 0}
		d.slots = []value.Value{value.EmptyMap, value.EmptyMap, value.EmptyList, value.EmptyList, value.EmptyMap, value.OfInt(0), value.OfInt(0)}
		source := expandChanging(d.Rand, "ANY")
		e, err := Template(source, "m", "n", "l", "k", "deep", "x", "y")
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		eval, env := Compile(e), &Env{Slots: d.slots}
		for range steps {
			d.step()
			fewElements = 1 << 30
			want := eval(&Env{Slots: slices.Clone(d.slots)})
			fewElements = 1
			if got := eval(env); !value.Same(got, want) {
				t.Fatalf("seed %d: %s = %v, want %v, with %v", seed, source, got, want, d.slots)
			}
		}
		for _, kept := range env.remembered().tallies {
			tallied += btoi(kept.cells != nil)
		}
		for _, kept := range env.remembered().anchors {
			anchored += btoi(value.IsSet(kept.x))
		}
	}
	if tallied < trials/4 || anchored < trials/50 {
		t.Errorf("only %d tallies and %d anchors were kept, which tests too little", tallied, anchored)
	}
}

func TestAggregatesCostTheirChanges(t *testing.T) {
	const writes = 2000
	for _, source := range []string{
		"count(keys(m), m[#] > x - 100)", "sum(values(m), # - 1)", "max(map(values(m), # + 1))", "len(filter(keys(m), # not in l))",
		"all(l, # in m)", "count(values(m), # == x)", "sum(keys(deep), let o = #; count(values(deep[o]), # <= x))",
	} {
		e, err := Template(source, "m", "l", "deep", "x")
		if err != nil {
			t.Fatal(err)
		}
		eval, env := Compile(e), &Env{Slots: []value.Value{value.EmptyMap, value.EmptyList, value.EmptyMap, {}}}
		for i := range int64(writes) {
			s, key, outer := env.Slots, value.OfInt(i*7%1000), value.OfInt(i%2)
			s[3] = value.OfInt(i)
			s[0], s[1], s[2] = value.Put(s[0], key, s[3]), value.Append(s[1], key), value.Put(s[2], outer, value.Put(s[2].Get(outer), key, s[3]))
			eval(env)
		}
		if env.visited > 30*writes {
			t.Errorf("%s went over %d elements for %d writes", source, env.visited, writes)
		}
	}
}
