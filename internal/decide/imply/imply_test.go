package imply

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
)

func TestImply(t *testing.T) {
	run, _ := oracle.RandomRun(1)
	schema := lang.NewSchema(run)
	parse := func(line string) *lang.Invariant {
		line = strings.NewReplacer("A:", "forall a in p:", "AB:", "forall a, b in p:", "A>B:", "forall a -> b in p:").Replace(line)
		inv, err := lang.Parse(line, schema)
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		return inv
	}
	// The facts, and then what follows (|-) or does not (|/).
	for line := range strings.Lines(`always A: a.x <= a.y; always A: a.y < a.id |- always A: a.x < a.id
always A: a.x <= a.y; always A: a.y <= a.id |/ always A: a.x < a.id
always A: a.x >= 2 |- always A: a.x != 0
always AB: a.x == b.x |- settled AB: b.x <= a.x
settled AB: a.x == b.x |/ drained AB: a.x == b.x
settled AB: a.x == b.x |- quiet AB: a.x == b.x
quiet AB: a.x == b.x |/ settled AB: a.x == b.x
always AB: a.x == b.x |- finally AB: a.x == b.x
drained AB: a.x == b.x |/ finally AB: a.x == b.x
finally AB: a.x == b.x |/ quiet AB: a.x == b.x
drained AB: a.x == b.x |/ message A>B: a.x == b.x
always AB: a.x == b.x |- message A>B: a.x == b.x
message A>B: a.x <= b.x |/ message A>B: b.x <= a.x
always AB: a.x == b.x |/ step A>B: a.x == b.x
always AB: a.on => !b.on |- always AB: a.on && b.on => a.x == b.x
always AB: a.on && b.on => a.x != b.x |- always AB: b.on && a.x == b.x => !a.on
always A: a.mode == "a" => a.x == 1 |- always AB: a.mode == "a" && b.mode == "a" => a.x == b.x
always A: a.mode == "a" => a.x == 1 |/ always AB: a.mode == "a" => a.x == b.x
drained AB: a.l == b.l |- drained AB: len(a.l) == len(b.l)
always AB: a.on => prefix(b.l, a.l) |- always AB: a.on => subset(b.l, a.l)
always AB: a.on => subset(b.l, a.l) |/ always AB: a.on => prefix(b.l, a.l)
always A: all(a.l, # < a.x) |- always A: all(a.l, # <= a.x)
always A: a.x <= a.y + 2 |- always A: a.x - a.y <= 3
always A: a.x <= a.y + 2 |/ always A: a.x <= a.y
drained count(p, .on) == 1 |- drained exists a in p: a.on
always count(p, .on) <= 2 |/ always count(p, .on) <= 1
always A: a.x <= a.y; always A: a.id >= a.y |- always A: a.y <= a.id && a.x <= a.y
always A: a.x <= a.y |/ always A: a.x <= a.y && a.y <= a.id
always A: a.on => a.x == 1 && a.y == 2 |- always A: a.y != 2 => !a.on
always A: a.on => a.x == 1; always A: a.y > 0 => a.x == 1 |- always A: a.on || a.y > 0 => a.x == 1
always A: a.on => a.x == 1 |/ always A: a.on || a.y > 0 => a.x == 1
always A: a.x > 0 => a.y > 0; always A: a.x <= 0 => a.y <= 0 |- always A: (a.x > 0) == (0 < a.y)
always A: a.x > 0 => a.y > 0 |/ always A: (a.x > 0) == (a.y > 0)
always A: a.mode in ["a", "b"] |- always A: a.mode != "c"
always A: a.mode not in ["a", "b"] |- always A: a.mode != "b"
always A: a.mode in ["a", "b"] |/ always A: a.mode == "a"
always A: count(p, .x == a.x && .on) <= 1 |- always AB: a.on && b.on => a.x != b.x
always A: count(p, .x == a.x && .on) <= 2 |/ always AB: a.on && b.on => a.x != b.x
always count(p, .on) <= 1 |/ step A>B: a.on => !b.on
settled count(p, .on) <= 1 |/ settled AB: a.on => !b.on
settled count(p, .on) <= 1 |- quiet AB: a.on => !b.on
always all(p, .x > 0) |- always A: a.x > 0
always A: count(p, .x >= a.y && .on) > 1 |- always forall c in p: 1 < count(p, .on && c.y <= .x)
always A: a.x == count(values(a.m), # > 0) |- always A: len(filter(values(a.m), 0 < #)) == a.x
always A: a.x == count(values(a.m), # > 0) |/ always A: a.x == count(values(a.m), # >= 0)
always AB: all(keys(a.m), a.m[#] <= b.m[#]) |- always AB: all(keys(b.m), # not in a.m || a.m[#] >= b.m[#])
always AB: all(keys(a.m), a.m[#] <= b.m[#]) |- always AB: subset(a.m, b.m)
step A>B: all(keys(a.m), # not in b.m || a.m[#] <= b.m[#]) |- step A>B: all(b.m, b.m[#] >= a.m[#] || !(# in keys(a.m)))
step A>B: all(keys(a.m), # not in b.m || a.m[#] <= b.m[#]) |/ step A>B: all(keys(a.m), a.m[#] <= b.m[#])
step A>B: all(keys(a.m), # not in b.m || a.m[#] <= b.m[#]); step A>B: subset(a.m, b.m) |- step A>B: all(keys(a.m), a.m[#] <= b.m[#])
step A>B: all(keys(a.m), a.m[#] == b.m[#]) |- step A>B: all(keys(a.m), a.m[#] <= b.m[#])
step A>B: agree(a.m, b.m) |/ step A>B: all(keys(a.m), a.m[#] <= b.m[#])
always AB: a.m == b.m |- always AB: all(keys(a.m), a.m[#] <= b.m[#])
always AB: a.m == b.m |/ always AB: all(keys(a.m), b.m[#] == 1)
always AB: agree(a.m, b.m) |/ always AB: all(keys(a.m), a.on || b.m[#] <= a.x)
always AB: keys(a.m) == keys(b.m) |- always AB: subset(keys(a.m), b.m)
always AB: none(keys(a.m), # in b.m) |- always AB: disjoint(a.m, b.m)
always A: a.on |/ always AB: all(keys(a.m), a.m[#] <= b.m[#] || a.m[#] > b.m[#])
always A: all(keys(a.m), a.m[#] < a.x); always A: a.x <= a.y |- always A: all(values(a.m), # < a.y)
always A: all(values(a.m), # >= 0); always A: !any(values(a.m), # > 1) |- always A: all(values(a.m), # <= 1 && # >= 0)
always A: all(values(a.m), # == 0 || # == 1) |/ always A: all(values(a.m), # == 0) || all(values(a.m), # == 1)
always A: all(filter(a.l, # > 0), # < a.x) |- always A: all(a.l, # <= 0 || # < a.x)
always A: all(keys(a.l), a.l[#] < a.x) |- always A: all(a.l, # < a.x)
always A: all(keys(a.l), # < a.x) |/ always A: all(a.l, # < a.x)
always AB: subset(keys(a.l), keys(b.l)) |/ always AB: subset(a.l, b.l)
always AB: agree(a.log, b.log) |- always AB: all(keys(a.log), # not in keys(b.log) || a.log[#].t == b.log[#].t)
always AB: agree(a.log, b.log) |/ always AB: all(keys(a.log), # not in keys(b.log) || a.log[#].t == b.log[#].i)
always AB: matching(a.log, b.log, "t") |- always AB: all(keys(b.log), # not in keys(a.log) || a.log[#].data == b.log[#].data || a.log[#].t != b.log[#].t)
always AB: versioned(a.log, b.log, "t") |/ always AB: matching(a.log, b.log, "t")
always AB: versioned(a.log, b.log, "t") |/ always AB: agree(a.log, b.log)
always A: all(a.log, let e = #;all(keys(e), e[#] < a.x)) |- always A: all(a.log, all(values(#), # <= a.x))
always AB: all(keys(a.log[0]), # in b.log[0]) |- always AB: all(a.log[0], # in keys(b.log[0]))
always A: all(a.log, let e = #;all(keys(e), e[#] <= a.x)) |/ always A: all(a.log, all(values(#), # < a.x))`) {
		given, goal, follows := strings.Cut(line, " |- ")
		if !follows {
			given, goal, _ = strings.Cut(line, " |/ ")
		}
		var facts Facts
		for fact := range strings.SplitSeq(given, "; ") {
			facts.Add(parse(fact))
		}
		for range 2 { // a question leaves no trace
			if facts.Imply(parse(goal)) != follows {
				t.Errorf("wrong: %s", line)
			}
		}
	}
}

// What is said to follow must hold wherever the facts do, by the oracle's plain evaluation.
func TestImplyIsSound(t *testing.T) {
	const lines, runs = 120, 60
	random := rand.New(rand.NewPCG(1, 2))
	first, _ := oracle.RandomRun(1)
	schema := lang.NewSchema(first)
	invariants := make([]*lang.Invariant, lines)
	for i := range invariants {
		var err error
		if invariants[i], err = lang.Parse(randomLine(random), schema); err != nil {
			t.Fatal(err)
		}
	}
	verdicts := make([][]oracle.Verdict, runs)
	for seed := range verdicts {
		run, _ := oracle.RandomRun(uint64(seed))
		for _, inv := range invariants {
			verdicts[seed] = append(verdicts[seed], oracle.Check(run, inv))
		}
	}
	proofs := 0
	for i, fact := range invariants {
		var facts Facts
		facts.Add(fact)
		for j, goal := range invariants {
			if i == j || !facts.Imply(goal) {
				continue
			}
			proofs++
			for seed, of := range verdicts {
				if of[i] == oracle.Holds && of[j] == oracle.Violated {
					t.Fatalf("seed %d: it is said that\n%v\nimplies\n%v", seed, fact, goal)
				}
			}
		}
	}
	if proofs < lines {
		t.Errorf("only %d implications were found, which tests little", proofs)
	}
}

// randomLine returns a line about two maps. Each names both, so that all speak of the same states.
func randomLine(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	x, y := "a.m", "b.m"
	if random.IntN(2) == 0 {
		x, y = y, x
	}
	test := func() string {
		order := pick("==", "!=", "<", "<=", ">", ">=")
		return fmt.Sprintf(pick("%[1]s[#] %[3]s %[2]s[#]", "%[2]s[#] %[3]s 1%.0[1]s", "# in %[2]s%.0[3]s", "# not in %[2]s%.0[3]s"), x, y, order)
	}
	claim := pick(
		fmt.Sprintf("%s(%s, %s)", pick("subset", "disjoint", "agree", "prefix"), x, y),
		fmt.Sprintf("all(keys(%s), %s)", x, test()),
		fmt.Sprintf("all(keys(%s), %s %s %s)", x, test(), pick("||", "&&"), test()),
		fmt.Sprintf("all(%s, %s) || all(%[1]s, %[3]s)", x, test(), test()),
		fmt.Sprintf("%s == %s", x, y),
	)
	return pick("always forall a, b in p: ", "step forall a -> b in p: ") + claim
}
