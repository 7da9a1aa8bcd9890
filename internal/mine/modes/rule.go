package modes

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file gives a written row its meaning in some runs, and holds one step against it.

// A rule is a row of a file, with its names found in the runs.
type rule struct {
	specRow
	from, to value.Value // unset for any
	event    string      // as descriptions writes it
	claims   []*predicate
	actions  int // how many of the last claims are its action
	sends    bool
}

// find returns the subject that a file names.
func (sys *system) find(role, variable string) (*subject, error) {
	inv, err := sys.parse(role, fmt.Sprintf("old[%q] != nil", variable))
	if err != nil {
		return nil, err
	}
	var name string
	for e := range inv.Walk() {
		if e.Op == lang.Field {
			name = e.Name
		}
	}
	r := sys.schema.Roles[slices.IndexFunc(sys.schema.Roles, func(r *lang.Role) bool { return r.Name == role })]
	s := sys.subject(r, r.Vars[slices.IndexFunc(r.Vars, func(v *lang.Var) bool { return v.Name == name })])
	for m := range s.members() {
		if slices.ContainsFunc(m.column(name).Values, value.IsCollection) {
			return nil, fmt.Errorf("%s is a collection, and no mode", variable)
		}
	}
	if s.stays() == nil {
		return nil, fmt.Errorf("no member of %s has a history of %s in these runs", lang.QuoteRole(role), variable)
	}
	return s, nil
}

// parse reads an expression about a step of a role's member.
func (sys *system) parse(role, source string) (*lang.Expr, error) {
	inv, err := lang.Parse(fmt.Sprintf("%s forall old -> new in %s: %s", lang.Step, lang.QuoteRole(role), source), sys.schema)
	if err != nil {
		return nil, err
	}
	return inv.Body(), nil
}

func (s *subject) rule(row specRow) (r *rule, err error) {
	r = &rule{specRow: row, event: row.Event}
	if row.From != "" {
		r.from, err = s.mode(row.From)
		if err != nil {
			return nil, err
		}
	}
	if row.To != "" {
		r.to, err = s.mode(row.To)
		if err != nil {
			return nil, err
		}
	}
	r.event, err = s.event(row.Event)
	if err != nil {
		return nil, err
	}
	if row.Condition != "" {
		if err := r.claim(s, row.Condition); err != nil {
			return nil, fmt.Errorf("in the condition: %w", err)
		}
	}
	for _, part := range lang.Split(row.Action, ';') {
		switch part = strings.TrimSpace(part); part {
		case "":
		case send:
			r.sends = true
		default:
			if err := r.claim(s, part); err != nil {
				return nil, fmt.Errorf("in the action: %w", err)
			}
			r.actions++
		}
	}
	return r, nil
}

func (r *rule) claim(s *subject, source string) error {
	e, err := s.parse(s.role.Name, source)
	if err == nil {
		r.claims = append(r.claims, newPredicate(e))
	} else if !strings.Contains(source, "old") && !strings.Contains(source, "new") {
		err = fmt.Errorf("%w (a variable is written old.x or new.x)", err)
	}
	return err
}

// event returns the event of a cell, as descriptions writes it.
func (s *subject) event(cell string) (string, error) {
	m := eventCell().FindStringSubmatch(cell)
	switch {
	case m == nil, m[1] == "" && m[2] == "":
		return cell, nil
	case m[1] != "":
		_, err := s.parse(unquote(m[1]), "true")
		return fromRole + lang.QuoteRole(unquote(m[1])), err
	case m[2] == "role":
		return "", errors.New(`"message from role" needs the name of a role`)
	}
	mode, err := s.mode(m[2])
	return messageFrom + s.name(mode), err
}

func covers(cell, mode value.Value) bool { return !value.IsSet(cell) || value.Same(cell, mode) }

// isLoop reports whether the row is about steps that keep the mode.
func (r *rule) isLoop() bool { return value.IsSet(r.from) && value.Same(r.from, r.to) }

// What cannot be decided of a step, although nothing speaks against its row.
const (
	doubtTimer = `"local" was not checked: the process had received a message, but may have acted on a timer`
	doubtSend  = `"send" was not checked: no message is known, but a lost one leaves no trace`
	doubtValue = "a condition or an action was not checked: one of its variables had no value"
	doubtSite  = "the function was not checked: the run does not name it"
)

// match holds a step against a row for its modes. It returns why the step does not
// fit, or else what could not be checked.
func (s *subject) match(r *rule, st step) (misfit string, doubts []string) {
	switch function := st.function(); {
	case r.Function == "" || function == r.Function || strings.HasSuffix(function, "."+r.Function):
	case function == "":
		doubts = append(doubts, doubtSite)
	default:
		return fmt.Sprintf("it was made by %s, not %s", function, r.Function), nil
	}
	switch events := s.events(st); {
	case r.event == "" || slices.Contains(events, r.event):
	case r.event == local && st.node().Deferred:
		doubts = append(doubts, doubtTimer)
	default:
		return fmt.Sprintf("its event was %s, not %s", events[0], r.event), nil
	}
	for i, p := range r.claims {
		switch holds, known := p.decide(st); {
		case !known:
			doubts = append(doubts, doubtValue)
		case !holds && i < len(r.claims)-r.actions:
			return fmt.Sprintf("its condition was false, with %s", s.readings(p)), nil
		case !holds:
			return fmt.Sprintf("its action %v was not done, with %s", p, s.readings(p)), nil
		}
	}
	if r.sends && !s.sent(st) {
		doubts = append(doubts, doubtSend)
	}
	return "", slices.Compact(doubts)
}

// events returns all that are true of a step, the most telling first.
func (s *subject) events(st step) (events []string) {
	for _, message := range slices.Backward(s.heard(st)) {
		events = append(events, s.descriptions(st.run, message)...)
	}
	if events == nil {
		return []string{local}
	}
	return events
}

// readings returns the values that a predicate read when it was last decided.
func (s *subject) readings(p *predicate) string {
	const longValue = 60
	var parts []string
	for i, read := range p.reads {
		text := p.env.Slots[i].String()
		if j := slices.IndexFunc(s.role.Vars, func(v *lang.Var) bool { return v.Name == read.Name }); j >= 0 {
			text = s.schema.Constant(s.role.Vars[j].Var, p.env.Slots[i]).String()
		}
		if runes := []rune(text); len(runes) > longValue {
			text = string(runes[:longValue]) + "..."
		}
		if part := read.Format(stepNames) + " = " + text; !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	if parts == nil {
		return "any values"
	}
	return strings.Join(parts, ", ")
}
