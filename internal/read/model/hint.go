package model

// A Hint is what a user has said that a variable is for. It overrules what the
// miner would find out from the runs.
type Hint uint8

// The hints.
const (
	NoHint   Hint = iota
	Identity      // it tells a member from its peers
	Group         // members are peers only if they have the same value of it
)

// HintOf returns what the user has said of a variable.
func HintOf(v *Var) Hint { return v.hint }

// SetHint records what the user has said of a variable.
func SetHint(v *Var, h Hint) { v.hint = h }
