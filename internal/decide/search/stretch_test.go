package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

// twoWalks returns a run in which x and y wander, and now and then cross. In its middle a message is in flight.
func twoWalks(t *testing.T) *trace.Run {
	const steps = 3000
	random, x, y := rand.New(rand.NewPCG(3, 4)), 0, 30
	var lines []string
	for i := range steps {
		switch i {
		case steps / 2:
			lines = append(lines, `{"node":"n","send":["slow"]}`)
		case steps/2 + 100:
			lines = append(lines, `{"node":"n","send":["fast"]}`, `{"node":"peer","recv":"fast"}`, `{"node":"peer","recv":"slow"}`)
		}
		x, y = x+random.IntN(5)-2, y+random.IntN(3)-1
		lines = append(lines, fmt.Sprintf(`{"node":"n","role":"r","state":{"x":%d,"y":%d}}`, x, y))
	}
	return readtest.MustRead(t, lines...)
}

func TestLongRunsCountAsTheirStatesDo(t *testing.T) {
	run := twoWalks(t)
	index := NewIndex(run)
	m := index.Members("r")[0]
	xs, ys := m.Column(m.Role.Vars[0]), m.Column(m.Role.Vars[1])
	for _, scope := range []string{lang.Always, lang.Drained} {
		for gap := int64(-200); gap <= 200; gap += 25 {
			all, against := map[int32]bool{}, map[int32]bool{}
			for state := int32(1); state <= index.last(m.Node); state++ {
				if !index.Cuts(scope).Has(m.Node, state) {
					continue
				}
				since := max(xs.States[xs.Index(state)], ys.States[ys.Index(state)])
				x, _ := xs.At(state).Int()
				y, _ := ys.At(state).Int()
				all[since] = true
				if x >= y+gap {
					against[since] = true
				}
			}
			inv, err := lang.Parse(fmt.Sprintf("%s forall a in r: a.x < a.y + %d", scope, gap), lang.NewSchema(run))
			if err != nil {
				t.Fatal(err)
			}
			q := Query{Index: index, Invariant: inv, Limit: DefaultLimit}
			support, _ := q.Support()
			violating, _ := q.Violating(math.MaxInt)
			if support != len(all) || violating != len(against) {
				t.Errorf("%s: %d of %d states are against it, want %d of %d", inv, violating, support, len(against), len(all))
			}
		}
	}
}
