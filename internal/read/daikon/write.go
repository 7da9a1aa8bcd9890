package daikon

import (
	"bufio"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Write writes a program point for each role, sampled whenever a member
// changes. Daikon knows nothing of nodes, so for relations between them it also
// writes, as Dinv does, one with the variables of all members, sampled at cuts in
// which no message is in flight.
func Write(out *bufio.Writer, run *model.Run) {
	fmt.Fprint(out, "decl-version 2.0\nvar-comparability none\n")
	fields := map[*model.Role][]field{}
	for _, role := range run.Roles {
		fields[role] = fieldsOf(role)
		fmt.Fprintf(out, "\nppt %s\n  ppt-type point\n", pointName(role.Name))
		for _, f := range fields[role] {
			f.declare(out, "")
		}
	}
	members := model.Replays(run)
	for _, e := range run.Order {
		for _, m := range members[e.Node] {
			changed := run.Nodes[e.Node].Sampled
			for range m.Changes(e.State) {
				changed = true
			}
			if changed {
				fmt.Fprintf(out, "\n%s\n", pointName(m.Role.Name))
				writeSample(m, out, "", fields[m.Role], e.State)
			}
		}
	}
	if len(run.Nodes) > 1 && !run.Nodes[0].Sampled {
		writeDrainedPoint(out, run, fields)
	}
}

// pointName hides an entry or exit from Daikon, which would look for its other half.
func pointName(role string) string {
	return escapeName(strings.ReplaceAll(role, ":::", ".")) + ":::POINT"
}

var escapeName = strings.NewReplacer(`\`, `\\`, " ", `\_`, "\t", `\_`, "\n", `\n`, "\r", `\r`).Replace

// plainName hides from Daikon the forms that it gives a meaning of its own.
var plainName = strings.NewReplacer("[..]", ".elements", "[]", ".elements", "orig(", "before(").Replace

// A field is one of Daikon's variables: one of ours, or the keys or the
// values of a map.
type field struct {
	name  string
	index int // in Role.Vars
	rep   repKind
	array bool
	keys  bool
}

func fieldsOf(role *model.Role) []field {
	var fields []field
	for i, v := range role.Vars {
		var whole, keys, elems kindSet
		model.EachValue(role, v, func(val value.Value) {
			whole.add(val)
			for key, elem := range val.All() {
				keys.add(key)
				elems.add(elem)
			}
		})
		name := plainName(v.Name)
		switch whole.kinds &^ (1 << value.Null) {
		case 1 << value.List:
			fields = append(fields, field{name, i, elems.rep(v), true, false})
		case 1 << value.Map:
			fields = append(fields,
				field{name + ".keys", i, keys.rep(v), true, true},
				field{name + ".values", i, elems.rep(v), true, false})
		default:
			fields = append(fields, field{name, i, whole.rep(v), false, false})
		}
	}
	return fields
}

// A kindSet sums up values, to choose a type for them.
type kindSet struct {
	kinds uint
	huge  bool // an integer is too large for Java's long
}

func (s *kindSet) add(v value.Value) {
	if value.IsSet(v) {
		_, fits := v.Int()
		s.kinds, s.huge = s.kinds|1<<v.Kind(), s.huge || v.Kind() == value.Int && !fits
	}
}

func (s kindSet) rep(v *model.Var) repKind {
	switch s.kinds &^ (1 << value.Null) {
	case 1 << value.Bool:
		return booleanRep
	case 0, 1 << value.Int:
		if v.Opaque || s.huge {
			return hashcodeRep
		}
		return intRep
	case 1 << value.Float, 1<<value.Int | 1<<value.Float:
		return doubleRep
	}
	return stringRep
}

func (f field) declare(out *bufio.Writer, prefix string) {
	typ := repNames[f.rep]
	if f.rep == stringRep {
		typ = "java.lang.String"
	}
	const scalar = "  variable %s\n    var-kind variable\n    rep-type %s\n    dec-type %[2]s\n"
	const array = "  variable %s[..]\n    var-kind array\n    enclosing-var %[1]s\n    array 1\n    rep-type %s[]\n    dec-type %[2]s[]\n"
	if name := escapeName(prefix + f.name); f.array {
		// Daikon wants the address of every array. Ours never has a value.
		fmt.Fprintf(out, scalar, name, "hashcode")
		fmt.Fprintf(out, array, name, typ)
	} else {
		fmt.Fprintf(out, scalar, name, typ)
	}
}

func writeSample(r *model.Replay, out *bufio.Writer, prefix string, fields []field, state int32) {
	for _, f := range fields {
		val, _ := r.Cursors[f.index].Advance(state)
		text, modified := f.format(val), "1"
		if text == "" {
			text, modified = "nonsensical", "2"
		}
		name := escapeName(prefix + f.name)
		if f.array {
			fmt.Fprintf(out, "%s\nnonsensical\n2\n", name)
			name += "[..]"
		}
		fmt.Fprintf(out, "%s\n%s\n%s\n", name, text, modified)
	}
}

// format returns "" for a value that Daikon has no way to hold.
func (f field) format(v value.Value) string {
	if !f.array {
		return formatScalar(f.rep, v)
	}
	if !value.IsCollection(v) {
		return ""
	}
	elems := make([]string, 0, v.Len())
	for key, elem := range v.All() {
		if f.keys {
			elem = key
		}
		elems = append(elems, formatScalar(f.rep, elem))
	}
	if slices.Contains(elems, "") {
		return ""
	}
	return "[" + strings.Join(elems, " ") + "]"
}

func formatScalar(rep repKind, v value.Value) string {
	f, _ := v.Float()
	switch {
	case v.Kind() == value.Null && rep == hashcodeRep:
		return "null"
	case v.Kind() <= value.Null:
		return ""
	case rep == stringRep:
		return `"` + escapeJava(value.Bare(v)) + `"`
	case math.IsInf(f, 0):
		return strings.TrimPrefix(v.String(), "+") + "inity"
	}
	return v.String()
}

var escapeJava = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`).Replace
