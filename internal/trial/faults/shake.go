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
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Shaker writes rules that strike members as they enter the modes which a
// calm run showed, with the faults that can act on their nodes.
type Shaker struct {
	modes  []aim
	anyone []aim // with conditions that any member of a role meets
	length time.Duration
}

// An aim is a rule's condition on a, and what can be done to such a member.
type aim struct {
	condition string
	exposure  exposure
}

// An exposure is a set of ways in which the nodes of a role can be struck.
type exposure uint8

const (
	mortal   exposure = 1 << iota // each is a process that does not hold the whole system
	pausable                      // others would go on
	sending                       // to another node with state, on a socket or a pipe
	receiving
)

// exposures returns that of each role. A fault need not act in every test of a suite, except
// that no rule is to aim at killing what lies within a test's process.
func exposures(runs []*trace.Run) map[string]exposure {
	byRole, inner := map[string]exposure{}, map[string]bool{}
	for _, run := range runs {
		talk := make([]exposure, len(run.Nodes))
		isStruck := func(n *trace.Node) bool { return len(n.Members) > 0 && n.Name != model.ProcessOf(n) }
		for _, m := range run.Messages {
			from, to := m.Send.Node, m.Receive.Node
			if !m.Indirect && from != to && isStruck(run.Nodes[from]) && isStruck(run.Nodes[to]) {
				talk[from], talk[to] = talk[from]|sending, talk[to]|receiving
			}
		}
		for _, role := range run.Roles {
			for _, m := range role.Members {
				n := run.Nodes[m.Node]
				inner[role.Name] = inner[role.Name] || model.ProcessOf(n) != ""
				if isStruck(n) && (len(run.Nodes) > 1 || len(role.Members) == 1 && model.ProcessOf(n) == "") {
					byRole[role.Name] |= mortal | pausable | talk[m.Node]
				}
			}
		}
	}
	for role := range byRole {
		if inner[role] {
			byRole[role] &^= mortal
		}
	}
	return byRole
}

// NewShaker returns the Shaker for some calm runs.
func NewShaker(calm []*trace.Run) *Shaker {
	s, schema, exposed := &Shaker{length: typicalLength(calm)}, lang.NewSchema(calm...), exposures(calm)
	for _, role := range schema.Roles {
		binding, names, exposure := "a in "+lang.QuoteRole(role.Name)+": ", []lang.Binding{{Name: "a"}}, exposed[role.Name]
		if exposure == 0 {
			continue
		}
		for i, v := range role.Vars {
			for _, mode := range modes.Entered(calm, role.Name, v.Name) {
				s.modes = append(s.modes, aim{binding + lang.New("==", role.Field(v), schema.Constant(v.Var, mode)).Format(names), exposure})
			}
			if i == 0 { // true of a member that is alive
				s.anyone = append(s.anyone, aim{binding + lang.New("==", role.Field(v), role.Field(v)).Format(names), exposure})
			}
		}
	}
	return s
}

// typicalLength returns the lower median of the runs' lengths.
func typicalLength(runs []*trace.Run) time.Duration {
	var lengths []time.Duration
	for _, run := range runs {
		if len(run.Order) > 0 {
			first, last := run.Order[0], run.Order[len(run.Order)-1]
			lengths = append(lengths, time.Duration(run.Nodes[last.Node].Times[last.State]-run.Nodes[first.Node].Times[first.State]))
		}
	}
	if lengths == nil {
		return 0
	}
	slices.Sort(lengths)
	return min(lengths[(len(lengths)-1)/2], time.Hour)
}

// CanStrike reports whether any fault can act on any member.
func (s *Shaker) CanStrike() bool { return s.anyone != nil }

// Rules returns a plan's text, which the seed decides. Each rule waits a while,
// and then strikes the first member that is in its mode, or enters it. The
// elections that one fault starts are what the others wait for.
func (s *Shaker) Rules(seed uint64) string {
	const leastRules, mostModes = 3, 5
	r := rand.New(rand.NewPCG(seed, 1))
	unit := min(max(s.length/12, 20*time.Millisecond), 2*time.Second).Round(10 * time.Millisecond)
	// Seeds in a row go through all of these, whichever of their rules fire.
	const linked = sending | receiving
	blows := []struct {
		action string
		needs  exposure // any of these
	}{
		{"partition a", linked}, {"kill a", mortal}, {"pause a", pausable}, {"partition a -> *", sending},
		{"drop 30% a", linked}, {"partition * -> a", receiving}, {fmt.Sprintf("delay %v a", unit/2), linked},
	}
	turn := int(seed%uint64(len(blows))) * leastRules
	var b strings.Builder
	rule := func(name string, wait time.Duration, at aim) {
		turn++
		for blows[turn%len(blows)].needs&at.exposure == 0 {
			turn++
		}
		lasts := unit + time.Duration(r.Int64N(int64(unit)))
		fmt.Fprintf(&b, "%s: wait %v when %s => %s for %v\n", name, wait.Round(time.Millisecond), at.condition, blows[turn%len(blows)].action, lasts.Round(time.Millisecond))
	}
	fmt.Fprintf(&b, "# Shaken with the seed %d.\n", seed)
	aims := slices.Clone(s.modes)
	r.Shuffle(len(aims), func(i, j int) { aims[i], aims[j] = aims[j], aims[i] })
	for i, mode := range aims[:min(len(aims), mostModes)] {
		rule(fmt.Sprint("mode", i+1), unit+time.Duration(r.Int64N(int64(cmp.Or(s.length/2, 1)))), mode)
	}
	for i := 0; i < max(leastRules-len(aims), 1) && s.anyone != nil; i++ {
		wait := unit + time.Duration(r.Int64N(int64(cmp.Or(s.length*2/3, 1))))
		rule(fmt.Sprint("any", i+1), wait, s.anyone[r.IntN(len(s.anyone))])
	}
	return b.String()
}
