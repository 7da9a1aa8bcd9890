package imply

import (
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
always count(p, .on) <= 2 |/ always count(p, .on) <= 1`) {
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
