package faults

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/modes"
	"github.com/cutmine/cutmine/trace"
)

// A Shaker writes rules that strike members as they enter the modes which a
// calm run showed.
type Shaker struct {
	modes  []string // each as a rule's condition on a
	anyone []string // conditions that any member of a role meets
	length time.Duration
}

// NewShaker returns the Shaker for some calm runs.
func NewShaker(calm []*trace.Run) *Shaker {
	s, schema := &Shaker{length: time.Hour}, lang.NewSchema(calm...)
	for _, run := range calm {
		first, last := run.Order[0], run.Order[len(run.Order)-1]
		s.length = min(s.length, time.Duration(run.Nodes[last.Node].Times[last.State]-run.Nodes[first.Node].Times[first.State]))
	}
	for _, role := range schema.Roles {
		binding, names := "a in "+lang.QuoteRole(role.Name)+": ", []lang.Binding{{Name: "a"}}
		for i, v := range role.Vars {
			for _, mode := range modes.Entered(calm, role.Name, v.Name) {
				s.modes = append(s.modes, binding+lang.New("==", role.Field(v), schema.Constant(v.Var, mode)).Format(names))
			}
			if i == 0 { // true of a member that is alive
				s.anyone = append(s.anyone, binding+lang.New("==", role.Field(v), role.Field(v)).Format(names))
			}
		}
	}
	return s
}

// Rules returns a plan's text, which the seed decides. Each rule waits a while,
// and then strikes the first member that is in its mode, or enters it. The
// elections that one fault starts are what the others wait for.
func (s *Shaker) Rules(seed uint64) string {
	const leastRules, mostModes = 3, 5
	r := rand.New(rand.NewPCG(seed, 1))
	unit := min(max(s.length/12, 20*time.Millisecond), 2*time.Second).Round(10 * time.Millisecond)
	// Seeds in a row go through all of these, whichever of their rules fire.
	blows := []string{"partition a", "kill a", "pause a", "partition a -> *", "drop 30% a", "partition * -> a", fmt.Sprintf("delay %v a", unit/2)}
	turn := int(seed%uint64(len(blows))) * leastRules
	blow := func() string {
		turn++
		return fmt.Sprintf("%s for %v", blows[turn%len(blows)], (unit + time.Duration(r.Int64N(int64(unit)))).Round(time.Millisecond))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "# Shaken with the seed %d.\n", seed)
	conditions := slices.Clone(s.modes)
	r.Shuffle(len(conditions), func(i, j int) { conditions[i], conditions[j] = conditions[j], conditions[i] })
	for i, mode := range conditions[:min(len(conditions), mostModes)] {
		start := unit + time.Duration(r.Int64N(int64(cmp.Or(s.length/2, 1))))
		fmt.Fprintf(&b, "mode%d: wait %v when %s => %s\n", i+1, start.Round(time.Millisecond), mode, blow())
	}
	for i := 0; i < max(leastRules-len(conditions), 1) && s.anyone != nil; i++ {
		start := unit + time.Duration(r.Int64N(int64(cmp.Or(s.length*2/3, 1))))
		fmt.Fprintf(&b, "any%d: wait %v when %s => %s\n", i+1, start.Round(time.Millisecond), s.anyone[r.IntN(len(s.anyone))], blow())
	}
	return b.String()
}
