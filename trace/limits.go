package trace

import "fmt"

// The limits that docs/limits.md states. Each keeps a damaged or mistaken file
// from taking memory out of all proportion to its size.
const (
	maxNodes     = 2_000     // clocks take the square of it
	maxVars      = 10_000    // of one role
	maxColumns   = 5_000_000 // a role's members times its variables
	maxJSONDepth = 200

	maxLiteralDepth = 50       // deeper brackets in a message are text
	maxPatternText  = 64 << 20 // a pattern needs the whole file in memory, at four bytes a character
)

var (
	errTooManyNodes       = fmt.Errorf("more than %d nodes, which is the limit; is something else taken for a node's name?", maxNodes)
	errPatternTextTooLong = fmt.Errorf("more than %d MiB, which is the limit for a log that is read by a pattern", maxPatternText>>20)
)

// checkSize refuses a role that is too large.
func checkSize(role string, members, vars int) error {
	switch {
	case vars > maxVars:
		return fmt.Errorf("the role %q has more than %d variables, which is the limit; if the names are data, make them the keys of a map", role, maxVars)
	case members*vars > maxColumns:
		return fmt.Errorf("the role %q has %d members and %d variables, and the limit on their product is %d", role, members, vars, maxColumns)
	}
	return nil
}
