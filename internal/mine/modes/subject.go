package modes

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// This file decides which variables act as modes, and names their values.

// A subject is the variable of one table.
type subject struct {
	*system
	role  *lang.Role
	v     *lang.Var
	field *lang.Expr
}

func (sys *system) subject(role *lang.Role, v *lang.Var) *subject {
	return &subject{sys, role, v, role.Field(v)}
}

// A member is one that has a history, in one of the runs.
type member struct {
	*trace.Member
	run *trace.Run
}

func membersOf(runs []*trace.Run, role string) iter.Seq[member] {
	return func(yield func(member) bool) {
		for _, run := range runs {
			for _, r := range run.Roles {
				for _, m := range r.Members {
					if r.Name == role && !r.Point && !run.Nodes[m.Node].Sampled && !yield(member{m, run}) {
						return
					}
				}
			}
		}
	}
}

func (s *subject) members() iter.Seq[member] { return membersOf(s.runs, s.role.Name) }

func (m member) node() *trace.Node { return m.run.Nodes[m.Node] }

// variable returns the member's variable of a name, or nil.
func (m member) variable(name string) *trace.Var {
	if i := slices.IndexFunc(m.Role.Vars, func(v *trace.Var) bool { return v.Name == name }); i >= 0 {
		return m.Role.Vars[i]
	}
	return nil
}

func (m member) column(name string) *trace.Column {
	if v := m.variable(name); v != nil {
		return m.Column(v)
	}
	return &trace.Column{}
}

// Where no type says that a variable is an enumeration, its name has to.
var modeName = pattern.Lazy(`(?:(?:^|[._])(?i:mode|state|status|phase|stage|role)|Mode|State|Status|Phase|Stage|Role)(?:\(\))?$`)

// Entered returns the values that a variable changed to, if it is a boolean, an
// enumeration, one of a few strings, or named like a mode. Otherwise it returns nil.
func Entered(runs []*trace.Run, role, name string) []trace.Value {
	const fewStrings, fewModes = 6, 24
	entered := map[uint64]value.Value{}
	for m := range membersOf(runs, role) {
		v := m.variable(name)
		if v == nil || v.Opaque {
			continue
		}
		declared, most := v.Constants != nil || modeName().MatchString(name), fewStrings
		if declared {
			most = max(fewModes, len(v.Constants))
		}
		values := m.Column(v).Values
		for i, x := range values {
			_, isInt := x.Int()
			mayBeMode := x.Kind() == value.Bool || x.Kind() == value.String || isInt && declared
			switch kind := x.Kind(); {
			case kind == value.Unset, kind == value.Null:
			case !mayBeMode:
				return nil
			case i > 0 && value.IsSet(values[i-1]):
				entered[value.Hash(x)] = x
				if len(entered) > most {
					return nil
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(entered), value.Compare)
}

func (s *subject) actsAsMode() bool {
	entered := Entered(s.runs, s.role.Name, s.v.Name)
	if entered == nil {
		return false
	}
	declared := s.v.Constants != nil || modeName().MatchString(s.v.Name)
	return declared || !slices.ContainsFunc(entered, s.namesSomeone)
}

// namesSomeone reports whether a string is a node's name, or a setting such as an
// id or an address. Whom a member follows is no mode.
func (s *subject) namesSomeone(x value.Value) bool {
	if value.Text(x) == "" {
		return false
	}
	for _, run := range s.runs {
		for _, n := range run.Nodes {
			if n.Name == value.Text(x) {
				return true
			}
		}
	}
	for _, v := range s.role.Vars {
		for m := range s.members() {
			if values := m.column(v.Name).Values; len(values) > 0 && value.Same(values[0], x) && s.isSetting(v) {
				return true
			}
		}
	}
	return false
}

// isSetting reports whether no member ever changed a variable.
func (s *subject) isSetting(v *lang.Var) bool {
	for m := range s.members() {
		values := m.column(v.Name).Values
		if slices.ContainsFunc(values, func(x value.Value) bool { return value.IsSet(x) && !value.Same(x, values[0]) }) {
			return false
		}
	}
	return true
}

var (
	plainWord = pattern.Lazy(`^[\pL_][\pL\pN_-]*$`)
	reserved  = []string{"true", "false", "nil", "table", "start", "leave", "role"}
)

// name returns a mode as a table writes it. The modes of a boolean x are x and !x.
func (s *subject) name(x value.Value) string {
	text := value.Text(x)
	if x.Kind() == value.Bool {
		text = s.v.Name[strings.LastIndexByte(s.v.Name, '.')+1:]
	} else if constant := s.schema.Constant(s.v.Var, x).Name; constant != "" {
		text = constant
	} else if s.v.Constants != nil { // a bare word would be taken for a misspelt constant
		return x.String()
	}
	switch {
	case !plainWord().MatchString(text) || slices.Contains(reserved, text):
		return x.String()
	case x.Kind() == value.Bool && !value.IsTrue(x):
		return "!" + text
	}
	return text
}

// mode is the inverse of name. It takes literals too.
func (s *subject) mode(name string) (value.Value, error) {
	var known []value.Value
	for _, c := range s.v.Constants {
		if c.Name == name {
			return c.Value, nil
		}
		known = append(known, c.Value)
	}
	var kinds lang.Kinds
	for m := range s.members() {
		for _, x := range m.column(s.v.Name).Values {
			kinds |= lang.KindsOf(x.Kind())
		}
	}
	if kinds&lang.Booleans != 0 {
		known = append(known, value.OfBool(false), value.OfBool(true))
	}
	var names []string
	for _, x := range append(known, value.Nil) {
		if name == s.name(x) || name == x.String() {
			return x, nil
		}
		names = append(names, s.name(x))
	}
	unseen := kinds&^lang.KindsOf(value.Unset) == 0
	if n, err := strconv.ParseInt(name, 10, 64); err == nil && (unseen || kinds&lang.Numbers != 0) {
		return value.OfInt(n), nil
	}
	if text, err := strconv.Unquote(name); err == nil && (unseen || kinds&lang.Strings != 0) {
		return value.OfString(text), nil
	}
	if plainWord().MatchString(name) && s.v.Constants == nil && (unseen || kinds&lang.Strings != 0) {
		return value.OfString(name), nil
	}
	message := fmt.Sprintf("%s is no mode of %s", name, s.v.Name)
	if known != nil {
		return value.Value{}, fmt.Errorf("%s; it has %s", message, strings.Join(slices.Compact(names[:len(known)]), ", "))
	}
	return value.Value{}, errors.New(message + ", which holds " + (kinds &^ lang.KindsOf(value.Unset)).String())
}
