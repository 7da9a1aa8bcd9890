package input

import "fmt"

// The limits that docs/limits.md states. Each keeps a damaged or mistaken file
// from taking memory out of all proportion to its size.
const (
	MaxNodes     = 2_000 // clocks take the square of it
	MaxRoles     = 2_000
	MaxVars      = 10_000    // of one role
	maxColumns   = 5_000_000 // a role's members times its variables
	MaxJSONDepth = 200
	MaxLineParts = 500_000 // the variables, ids and members on one line of JSON

	MaxLiteralDepth = 50 // deeper brackets in a message are text
	MaxMessage      = 16 << 20
	MaxPatternText  = 64 << 20 // a pattern needs the whole file in memory, at four bytes a character
)

// The errors of input that passes a limit.
var (
	ErrTooManyNodes       = fmt.Errorf("more than %d nodes, which is the limit; is something else taken for a node's name?", MaxNodes)
	ErrTooManyRoles       = fmt.Errorf("more than %d roles, which is the limit", MaxRoles)
	ErrTooManyParts       = fmt.Errorf("takes the line past %d entries, which is the limit", MaxLineParts)
	ErrMessageTooLong     = fmt.Errorf("the message is longer than %d MiB, which is the limit", MaxMessage>>20)
	ErrPatternTextTooLong = fmt.Errorf("more than %d MiB, which is the limit for a log that is read by a pattern", MaxPatternText>>20)
)

// CheckSize refuses a role that is too large.
func CheckSize(role string, members, vars int) error {
	switch {
	case vars > MaxVars:
		return fmt.Errorf("the role %q has more than %d variables, which is the limit; if the names are data, make them the keys of a map", role, MaxVars)
	case members*vars > maxColumns:
		return fmt.Errorf("the role %q has %d members and %d variables, and the limit on their product is %d", role, members, vars, maxColumns)
	}
	return nil
}
