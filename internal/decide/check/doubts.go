package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// This file has the reasons to say less of a line than "holds". Package lang finds
// those that lie in the values, and gaps.go those that lie in the recording.
//
// A value may leave a line undecided in some state, as a part that was not recorded
// does. Such a line is searched in two forms. The lenient one is false only where the
// line surely is, so its violation is real. The strict one is false wherever the line
// may be, so if it has no violation the line has none. In between lies "unknown".

// checkCarefully decides an invariant that may be undecided in some states.
func (c *Corpus) checkCarefully(inv *lang.Invariant, doubts *lang.Doubts) Result {
	slow := *c
	slow.opts.Limit = max(c.opts.Limit/(carefulCost*doubts.Cost), min(c.opts.Limit, leastCarefulLimit))
	r := slow.checkPlainly(doubts.Lenient)
	if r.Verdict == Violated || errors.Is(r.Err, search.ErrNoClocks) {
		return r
	}
	_, witnesses, err := slow.Refute(doubts.Strict, 1)
	if witnesses != nil {
		return Result{Verdict: Unknown, Err: c.doubtError(inv, doubts)}
	}
	if err != nil {
		return undecided(err)
	}

	// It is true wherever its premise may have been met. Whether that was is what is left.
	if r.Verdict == Holds {
		return r
	}
	switch seen, err := slow.seen(doubts.Strict); {
	case err != nil:
		return undecided(err)
	case seen:
		return Result{Verdict: Holds, Notes: []string{"its premise may never have been met: " + brief(doubts.Causes())}}
	}
	return Result{Verdict: Unseen}
}

// Careful operations are so many times slower than plain ones, and get as much less
// of the limit on enumeration, down to a least.
const carefulCost, leastCarefulLimit = 8, 10_000

// doubtError says why an invariant is undecided in some state.
func (c *Corpus) doubtError(inv *lang.Invariant, doubts *lang.Doubts) error {
	message := brief(doubts.Causes())
	if notes := doubts.OnlyAbsent(); notes != nil {
		// Had another run shown these fields, they would be nil here, as optional ones are.
		if _, witnesses, err := c.Refute(inv, 1); witnesses == nil && err == nil {
			return &lang.AbsentError{Message: message, Notes: notes}
		}
	}
	return errors.New(message)
}

// IsDoubtful reports whether the miner should keep an invariant to itself, since it
// would be about the recording and not the program.
func IsDoubtful(inv *lang.Invariant) bool {
	doubts := lang.Examine(inv)
	return doubts.QuotesMark || len(doubts.Causes()) > 0
}

// brief joins the first few causes.
func brief(causes []string) string {
	const most = 2
	text := strings.Join(causes[:min(len(causes), most)], ". Also, ")
	if len(causes) > most {
		text += fmt.Sprintf(" (and %d more)", len(causes)-most)
	}
	return text
}

// absences returns notes on the members that an invariant needs and the runs lack.
func (c *Corpus) absences(inv *lang.Invariant) (notes []string) {
	note := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	wanted := map[string]int{}
	for _, n := range inv.Names {
		wanted[n.Role] += btoi(inv.Scope != lang.Step)
		if !slices.ContainsFunc(c.Indexes, func(x *search.Index) bool { return len(x.Members(n.Role)) >= wanted[n.Role] }) {
			note("no run has %d members of %s", wanted[n.Role], n.Role)
		}
	}
	roles := rolesOf(inv)
	for e := range inv.Body().Walk() {
		if e.Op == lang.Field && inv.Scope == lang.Finally {
			if member := c.missingAtTheEnd(roles[e.N], e); member != "" {
				note("%s had no state as the run ended", member)
			}
		} else if e.Op == lang.Field && (inv.Exists || e.N >= len(inv.Names)) {
			if node := c.departed(roles[e.N], e); node != "" {
				note("not checked while %s was gone, since it speaks of every member of %s", node, roles[e.N])
			}
		}
		for at, other := range e.Equated() {
			if at.Op == lang.At && value.Text(other.Value) != "" && !c.everAt(roles[at.N], other.Value) {
				note("%s was never %v", at.Of(0).Format([]lang.Binding{{}}), other.Value)
			}
		}
	}
	return notes
}

func (c *Corpus) everAt(role string, point value.Value) bool {
	for _, x := range c.Indexes {
		for _, m := range x.Members(role) {
			if slices.ContainsFunc(m.Points.Values, func(v value.Value) bool { return value.Same(v, point) }) {
				return true
			}
		}
	}
	return false
}

// departed returns a node on which a member lost its value for a field, other
// than as the run ended, or "".
func (c *Corpus) departed(role string, field *lang.Expr) string {
	const ending = int64(500 * time.Millisecond)
	for _, x := range c.Indexes {
		end := x.Run.End()
		for _, m := range x.Members(role) {
			column, node := x.Column(m, field), x.Run.Nodes[m.Node]
			for i := 1; i < len(column.Values); i++ {
				lost := value.IsSet(column.Values[i-1]) && !value.IsSet(column.Values[i])
				if !lost || hasLeft(m, column.States[i]) {
					continue
				}
				if i+1 < len(column.Values) || node.Times != nil && node.Times[column.States[i]] < end-ending {
					return node.Name
				}
			}
		}
	}
	return ""
}

// hasLeft reports whether a member is no longer one of its role in a state.
func hasLeft(m *trace.Member, state int32) bool {
	return model.Departure(m) != 0 && model.Departure(m) <= state
}

// missingAtTheEnd returns a member that has no value for a field in the last state of its run, or "".
func (c *Corpus) missingAtTheEnd(role string, field *lang.Expr) string {
	for _, x := range c.Indexes {
		last := x.Cuts(lang.Finally).Prefix(0)
		for _, m := range x.Members(role) {
			if hasLeft(m, last[m.Node]) {
				continue
			}
			if column := x.Column(m, field); !value.IsSet(column.At(last[m.Node])) || column.IsChanging(last[m.Node]) {
				return m.Name
			}
		}
	}
	return ""
}
