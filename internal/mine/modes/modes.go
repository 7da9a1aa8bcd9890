// Package modes mines mode tables from runs, and holds runs against tables that
// a person has written.
//
// A table is about one variable of one role. Each row says in which mode, on
// which event and under which condition a member goes to which new mode, and what
// else it does then. The form, and the idea of deriving tests from paths through
// it, are from Callahan and Montgomery, "An approach to verification and
// validation of a reliable multicasting protocol".
package modes

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A Table says how one variable of a role changes.
type Table struct {
	Role, Var string
	Modes     []Mode // in the order in which members first entered them
	Rows      []Row
}

// A Mode is one value of a table's variable.
type Mode struct {
	Name  string
	Value trace.Value
	Start bool // a member began in it, or did after a restart

	// Limit is generous for all the stays that were seen, if the mode is one that
	// members only pass through. Otherwise it is zero.
	Limit Span
}

// A Row is one kind of change. Where a cell is "", it says nothing.
type Row struct {
	From      string
	Event     string // "local", "message", "message from MODE" or "message from role ROLE"
	Condition string // in the invariant language, about the states old and new
	To        string
	Action    string // more such expressions, or "send", between semicolons
	Function  string // that made the change, or else the program point

	Count int
	First Place // of the first change counted
}

// A Place is one event of one member.
type Place struct {
	Run    *trace.Run
	Member *trace.Member
	State  int32  // that the event led to
	Site   string // the source line that wrote the mode, if known
}

// Title returns the table's name, such as "raft.state".
func (t *Table) Title() string { return t.Role + "." + t.Var }

// Index returns the number of the mode that a value stands for, or -1.
func (t *Table) Index(v trace.Value) int {
	return slices.IndexFunc(t.Modes, func(m Mode) bool { return value.Same(m.Value, v) })
}

// Mine returns a table for each variable that acts as a mode, those with more
// modes first. Every row is true of each change that it counts.
func Mine(runs []*trace.Run) []*Table {
	var tables []*Table
	sys := newSystem(runs)
	for _, role := range sys.schema.Roles {
		for _, v := range role.Vars {
			if subject := sys.subject(role, v); subject.actsAsMode() {
				tables = append(tables, subject.mine())
			}
		}
	}
	slices.SortStableFunc(tables, func(a, b *Table) int { return len(b.Modes) - len(a.Modes) })
	return tables
}

// A system is the runs, with what is worked out once for all tables.
type system struct {
	runs    []*trace.Run
	schema  *lang.Schema
	traffic map[*trace.Run][]traffic // by node
}

func newSystem(runs []*trace.Run) *system {
	return &system{runs, lang.NewSchema(runs...), map[*trace.Run][]traffic{}}
}
