package rank

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A relation that fails in some consistent cuts may hold in all the drained or
// settled ones for a reason, or because its failures happened to miss them.

// luckCost takes a row off any first screen that has better to show.
const luckCost = 32

// isLucky reports whether a candidate that holds may owe its scope to chance.
func (c *chooser) isLucky(k *Contender) bool {
	switch {
	case k.Inv.Scope != lang.Drained && k.Inv.Scope != lang.Settled:
		return false
	case k.Inv.Scope == lang.Drained && k.Deferred:
		// A Go process reads a message before it acts on it, so what can be false
		// with one in flight can be false with none, and in some run will.
		return true
	}
	// What a scope is there to hide happens again and again.
	wide := *k.Inv
	wide.Scope = lang.Always
	violating, err := c.Violating(&wide, kinds.EnoughTests)
	return err == nil && violating < kinds.EnoughTests && violating*nearSupport <= c.Support(&wide)
}

// isLuckyBeside reports whether k claims of drained cuts what another claims of
// all cuts within one epoch. Of Go processes, that is no more than luck.
func (k *Contender) isLuckyBeside(other *Contender) bool {
	if k.Table == nil || other.Table == nil || !k.Deferred {
		return false
	}
	if k.Inv.Scope != lang.Drained || other.Inv.Scope != lang.Always {
		return false
	}
	rest := slices.DeleteFunc(other.Atoms(), (*structure.Atom).IsSameEpoch)
	return len(rest) < len(other.Premise.Atoms) && slices.Equal(rest, k.Atoms()) && k.Inv.Claim.String() == other.Inv.Claim.String()
}
