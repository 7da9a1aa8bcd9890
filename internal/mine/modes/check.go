package modes

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/trace"
)

// This file holds runs against a table that a person has written.
//
// A table says all that a member may do. So each start must be in a start mode, each
// change must fit some row, and no stay may outlast its limit. A recording cannot
// always tell whether a row fits: a message that was sent and lost leaves no trace.
// Such a change passes, and the doubt becomes a note. A row that nothing fitted is no
// failure, but a gap in the tests, and path.go says how one might reach it.

// A Verdict is what some runs say of one table of a file.
type Verdict struct {
	Role, Var string
	Changes   int // of mode, in all the runs
	Rows      int

	Forbidden   []Forbidden
	Overstays   []Overstay
	Unexercised []Unexercised
	Notes       []string // what could not be checked
}

// Failed reports whether the runs did something that the table does not allow.
func (v *Verdict) Failed() bool { return v.Forbidden != nil || v.Overstays != nil }

// Forbidden is the changes of one kind that no row allows. From is "" for a start.
type Forbidden struct {
	Row
	Misfits []Misfit // of the first change, with each row that has its modes

	// Via is a mode by which two rows make the change, if a Go process made it. One
	// that is entered and left within a step is not recorded.
	Via string
}

// A Misfit is why a change does not fit the row on a line.
type Misfit struct {
	Line   int
	Reason string
}

// An Overstay is a member that stayed too long in a mode, once or more.
type Overstay struct {
	Line   int
	Mode   string
	Limit  Span
	Count  int
	Length Span  // of the longest stay, in the limit's unit
	Left   bool  // that stay ended in another mode
	Since  Place // where it began
}

// Check holds runs against each table. Its notes are about the file as a whole.
func (s *Spec) Check(runs []*trace.Run) (verdicts []*Verdict, notes []string, err error) {
	sys := newSystem(runs)
	lines := map[*trace.Var]int{}
	for _, t := range s.tables {
		c, err := s.newChecker(sys, t)
		if err != nil {
			return nil, nil, err
		}
		if earlier := lines[c.v.Var]; earlier != 0 {
			return nil, nil, s.errorAt(t.line, fmt.Errorf("%s has a table already, on line %d", t.v, earlier))
		}
		lines[c.v.Var] = t.line
		c.checkStarts()
		c.checkChanges()
		for i, d := range t.deadlines {
			if err := c.checkDeadline(d, c.toLeave[i]); err != nil {
				return nil, nil, s.errorAt(d.line, err)
			}
		}
		c.findUnexercised()
		verdicts = append(verdicts, c.Verdict)
	}
	for _, role := range sys.schema.Roles {
		for _, v := range role.Vars {
			if lines[v.Var] == 0 && sys.subject(role, v).actsAsMode() {
				notes = append(notes, fmt.Sprintf("%s.%s acts as a mode too, but has no table", role.Name, v.Name))
			}
		}
	}
	return verdicts, notes, nil
}

// A checker holds the runs against one table.
type checker struct {
	*subject
	*Verdict
	rules   []*rule
	starts  []value.Value
	toLeave []value.Value // by deadline
	history []stay
}

func (s *Spec) newChecker(sys *system, t *specTable) (*checker, error) {
	subject, err := sys.find(t.role, t.v)
	if err != nil {
		return nil, s.errorAt(t.line, err)
	}
	c := &checker{subject: subject, Verdict: &Verdict{Role: t.role, Var: subject.v.Name, Rows: len(t.rows)}, history: subject.stays()}
	var modes []value.Value
	for _, l := range slices.Concat(t.starts, t.deadlines) {
		mode, err := c.mode(l.mode)
		if err != nil {
			return nil, s.errorAt(l.line, err)
		}
		modes = append(modes, mode)
	}
	c.starts, c.toLeave = modes[:len(t.starts)], modes[len(t.starts):]
	for _, row := range t.rows {
		r, err := c.rule(row)
		if err != nil {
			return nil, s.errorAt(row.line, err)
		}
		c.rules = append(c.rules, r)
	}
	return c, nil
}

func (c *checker) checkStarts() {
	for _, st := range c.history {
		if st.start && !has(c.starts, st.mode) {
			c.forbid(Row{To: c.name(st.mode), First: st.place()}, nil)
		}
	}
}

func has(modes []value.Value, mode value.Value) bool {
	return slices.ContainsFunc(modes, func(m value.Value) bool { return value.Same(m, mode) })
}

func (c *checker) checkChanges() {
	doubted := map[string]int{}
	for _, change := range c.changes() {
		c.Changes++
		for _, doubt := range c.checkChange(change) {
			doubted[doubt]++
		}
	}
	for _, doubt := range slices.Sorted(maps.Keys(doubted)) {
		c.Notes = append(c.Notes, fmt.Sprintf("in %d of the changes %s", doubted[doubt], doubt))
	}
	for _, r := range c.rules {
		if !r.isLoop() {
			continue
		}
		for st := range c.stepsWithin(r.from) {
			if misfit, doubts := c.match(r, st); misfit == "" && doubts == nil {
				r.Count++
				break
			}
		}
	}
}

// checkChange counts a change for each row that it fits beyond doubt, or failing
// that for the one with the fewest doubts, which it returns.
func (c *checker) checkChange(change step) (doubts []string) {
	var misfits []Misfit
	var best *rule
	for _, r := range c.rules {
		if !covers(r.from, change.from) || !covers(r.to, change.to) {
			continue
		}
		switch misfit, its := c.match(r, change); {
		case misfit != "":
			misfits = append(misfits, Misfit{r.line, misfit})
		case its == nil:
			best, doubts = r, nil
			r.Count++
		case best == nil || len(its) < len(doubts):
			best, doubts = r, its
		}
	}
	if best == nil {
		c.forbid(Row{From: c.name(change.from), To: c.name(change.to), Event: c.events(change)[0], Function: change.function(), First: change.place()}, misfits)
	} else if doubts != nil {
		best.Count++
	}
	return doubts
}

func (c *checker) forbid(r Row, misfits []Misfit) {
	i := slices.IndexFunc(c.Forbidden, func(f Forbidden) bool {
		return f.From == r.From && f.To == r.To && f.Event == r.Event && f.Function == r.Function
	})
	if i < 0 {
		i, c.Forbidden = len(c.Forbidden), append(c.Forbidden, Forbidden{Row: r, Misfits: misfits})
		if r.From != "" && r.First.Run.Nodes[r.First.Member.Node].Deferred && misfits == nil {
			c.Forbidden[i].Via = c.between(r.From, r.To)
		}
	}
	c.Forbidden[i].Count++
}

// between returns a mode that one row leads to and another from, or "".
func (c *checker) between(from, to string) string {
	for _, first := range c.rules {
		for _, second := range c.rules {
			if c.name(first.from) == from && value.IsSet(first.to) && value.Same(first.to, second.from) && c.name(second.to) == to {
				return c.name(first.to)
			}
		}
	}
	return ""
}

func (c *checker) checkDeadline(d modeLine, mode value.Value) error {
	worst := map[*trace.Member]int{} // its place in Overstays
	entered, cutShort := 0, 0
	for _, st := range c.history {
		if !value.Same(st.mode, mode) {
			continue
		}
		entered++
		length, timed := st.length()
		switch {
		case d.limit.Events > 0:
			length.Time = 0
		case timed:
			length.Events = 0
		default:
			return errors.New(st.run.Name + ` does not have the times of its events; give the limit like "100 events"`)
		}
		if !length.exceeds(d.limit) {
			if !st.left {
				cutShort++
			}
			continue
		}
		if _, ok := worst[st.Member]; !ok {
			worst[st.Member] = len(c.Overstays)
			c.Overstays = append(c.Overstays, Overstay{Line: d.line, Mode: c.name(mode), Limit: d.limit})
		}
		o := &c.Overstays[worst[st.Member]]
		o.Count++
		if length.exceeds(o.Length) {
			o.Length, o.Left, o.Since = length, st.left, st.place()
		}
	}
	if entered == 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("the limit on line %d was not put to the test: no member was in %s", d.line, c.name(mode)))
	} else if cutShort > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("in %d of the stays in %s the run or the process ended before the limit of %v", cutShort, c.name(mode), d.limit))
	}
	return nil
}

func (s Span) exceeds(limit Span) bool { return s.Time > limit.Time || s.Events > limit.Events }
