package trace

import "fmt"

// The limits that docs/limits.md states. Each keeps a damaged or mistaken file
// from taking memory out of all proportion to its size.
const (
	maxNodes     = 2_000 // clocks take the square of it
	maxRoles     = 2_000
	maxVars      = 10_000    // of one role
	maxColumns   = 5_000_000 // a role's members times its variables
	maxJSONDepth = 200
	maxLineParts = 500_000 // the variables, ids and members on one line of JSON

	maxLiteralDepth = 50 // deeper brackets in a message are text
	maxMessage      = 16 << 20
	maxPatternText  = 64 << 20 // a pattern needs the whole file in memory, at four bytes a character
)

var (
	errTooManyNodes       = fmt.Errorf("more than %d nodes, which is the limit; is something else taken for a node's name?", maxNodes)
	errTooManyRoles       = fmt.Errorf("more than %d roles, which is the limit", maxRoles)
	errTooManyParts       = fmt.Errorf("takes the line past %d entries, which is the limit", maxLineParts)
	errMessageTooLong     = fmt.Errorf("the message is longer than %d MiB, which is the limit", maxMessage>>20)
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
