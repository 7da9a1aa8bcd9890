package lang

import (
	"math/rand/v2"
	"regexp"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/cutmine/cutmine/internal/base/value"
)

// typed makes expressions of every function that is evaluated here and that expr has
// too. A word in capitals stands for one of its alternatives, of which the first
// three end the recursion. Maps are left out where expr's order of keys would show.
var typed = map[string][]string{
	"ANY": {"NUM", "BOOL", "STR", "NUMS", "STRS", "RECS", "groupBy(NUMS, # > 1)", "groupBy(RECS, .s)", "toPairs({'k': NUM})", "find(RECS, .n > NUM)"},
	"NUM": {
		"2", "-3", "1.5", "0", "1", "(NUM + NUM)", "(NUM - NUM)", "(NUM * NUM)", "(NUM / 4)", "(INT % INT)", "(NUM ** 2)", "-(NUM)", "abs(NUM)", "INT",
		"max(NUMS)", "min(NUMS)", "max(NUMS, NUM)", "min(NUM, NUMS, NUMS)", "max([NUMS, NUMS])", "min(NUM, NUM)", "max(NUM)", "sum(NUMS)", "sum(RECS, .n)",
		"NUMS[INT]", "(first(NUMS) ?? 7)", "(last(NUMS) ?? 7)", "(get(NUMS, INT) ?? 7)", "(find(NUMS, # > NUM) ?? 7)", "(findLast(NUMS, # < NUM) ?? 7)",
		"reduce(NUMS, #acc * 2 + #)", "reduce(NUMS, #acc + # * #index, NUM)", "(BOOL ? NUM : NUM)", "(get({'a': NUM}, STR) ?? 7)", "mean(NUMS)", "round(NUM)",
	},
	"INT": {"0", "2", "-1", "1", "-5", "len(STR)", "len('né')", "len(NUMS)", "count(NUMS, # > NUM)", "count([BOOL, BOOL])", "(findIndex(NUMS, # > NUM) ?? 7)", "(findLastIndex(NUMS, # > NUM) ?? 7)"},
	"BOOL": {
		"true", "false", "(1 < 2)", "(NUM < NUM)", "(NUM == NUM)", "(STR <= STR)", "(STRS == STRS)", "(NUM in NUMS)", "(STR not in STRS)", "(STR in {'a': 1})",
		"!BOOL", "(BOOL && BOOL)", "(BOOL or BOOL)", "all(NUMS, # > NUM)", "any(RECS, .s == STR)", "none(NUMS, # > NUM)", "one(NUMS, # > NUM)", "(STR contains STR)",
	},
	"STR":  {"'a'", "''", "'no b'", "(STR + STR)", "STR[INT:]", "STR[INT:INT]", "upper(STR)", "join(STRS, '-')", "(last(RECS)?.s ?? 'z')"},
	"STRS": {"['b', 'a', 'b']", "[]", "['']", "[STR, STR]", "sort(STRS)", "uniq(STRS)", "map(RECS, .s)", "split(STR, ' ')", "sort(keys({'b': 1, 'a': 2}))"},
	"NUMS": {
		"[3, 1, 2, 1]", "[]", "[0.5]", "[NUM, NUM]", "(INT..INT)", "NUMS[INT:]", "NUMS[:INT]", "take(NUMS, INT)", "reverse(NUMS)", "sort(NUMS)", "sort(NUMS, 'desc')",
		"uniq(NUMS)", "concat(NUMS, NUMS)", "flatten([NUMS, [NUM, NUMS]])", "filter(NUMS, # > NUM)", "map(NUMS, # + #index)", "sortBy(NUMS, -#)", "values({'a': NUM})",
	},
	"RECS": {"[{'n': 2, 's': 'a'}, {'n': 1, 's': 'b'}]", "[]", "[{'n': 0, 's': ''}]", "sortBy(RECS, .n)", "sortBy(RECS, .s, 'desc')", "filter(RECS, .n > NUM)"},
}

var capitals = regexp.MustCompile(`\b[A-Z]+\b`)

func randomSource(r *rand.Rand, s string, depth int) string {
	return capitals.ReplaceAllStringFunc(s, func(name string) string {
		choices := typed[name]
		if depth <= 0 {
			choices = choices[:3]
		}
		return randomSource(r, choices[r.IntN(len(choices))], depth-1)
	})
}

// Where expr gives a result, ours is the same.
func TestRandomExpressionsAgreeWithExpr(t *testing.T) {
	const trials = 5000
	r, compared := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		source := randomSource(r, "ANY", 2+r.IntN(3))
		want, err := expr.Eval(source, nil)
		if err != nil {
			continue
		}
		compared++
		e, err := Template(source)
		if err != nil {
			t.Errorf("%s: %v", source, err)
			continue
		}
		if got := Compile(e)(&Env{}); !value.Same(got, value.Of(want)) {
			t.Errorf("%s = %v, but expr says %v", source, got, want)
		}
	}
	if compared < trials/2 {
		t.Errorf("expr evaluated only %d of %d", compared, trials)
	}
}
