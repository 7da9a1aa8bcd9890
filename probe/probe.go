// Package probe lets a program tell cutmine which values to log, and where.
//
// In a plain build its functions do nothing. In one by cutmine they copy their
// arguments before they return, so call them under the locks that fmt.Println
// would need. They copy the elements of maps and slices, and follow no pointer.
package probe

// record is set by the rewrite. The point of tracked values is "".
var record func(point string, namesAndValues []any)

// Dump logs values at a program point. Invariants name the point as a role, with
// one member in each process, which holds what was last dumped there.
//
// The arguments after the point are names and values in turn.
func Dump(point string, namesAndValues ...any) {
	if point == "" {
		point = "dumped"
	}
	if record != nil {
		record(point, namesAndValues)
	}
}

// Track adds values to those that the process has tracked. They are logged
// together at its next send or receive, as the role "tracked".
//
// The arguments are names and values in turn.
func Track(namesAndValues ...any) {
	if record != nil {
		record("", namesAndValues)
	}
}
