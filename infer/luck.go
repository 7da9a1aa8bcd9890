package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A relation that fails in some consistent cuts may hold in all the drained or
// settled ones for a reason, or because its failures happened to miss them.

// luckCost takes a row off any first screen that has better to show.
const luckCost = 32

// isLucky reports whether a candidate that holds may owe its scope to chance.
func (c *corpus) isLucky(k *candidate) bool {
	switch {
	case k.inv.Scope != lang.Drained && k.inv.Scope != lang.Settled:
		return false
	case k.inv.Scope == lang.Drained && k.deferred:
		// A Go process reads a message before it acts on it, so what can be false
		// with one in flight can be false with none, and in some run will.
		return true
	}
	// What a scope is there to hide happens again and again.
	wide := *k.inv
	wide.Scope = lang.Always
	violating, err := c.violating(&wide, highBar.closeCalls)
	return err == nil && violating < highBar.closeCalls && violating*nearSupport <= c.support(&wide)
}

// isLuckyBeside reports whether k claims of drained cuts what another claims of
// all cuts within one epoch. Of Go processes, that is no more than luck.
func (k *candidate) isLuckyBeside(other *candidate) bool {
	if k.table == nil || other.table == nil || !k.deferred || k.inv.Scope != lang.Drained || other.inv.Scope != lang.Always {
		return false
	}
	rest := slices.DeleteFunc(other.atoms(), (*atom).isSameEpoch)
	return len(rest) < len(other.premise.atoms) && slices.Equal(rest, k.atoms()) && k.inv.Claim.String() == other.inv.Claim.String()
}
