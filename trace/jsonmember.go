package trace

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

const defaultRole = "node"

// A jsonMember becomes a Member only at the end, since any of its lines may be
// the one to give its role.
type jsonMember struct {
	name          string
	role          string
	roleLine      int
	introductions int // lines that give the role

	vars   []*jsonVar
	byName map[string]*jsonVar

	points     Column
	pointState int32   // the last in which a line gave the point
	site       *string // of the writes in siteState
	siteState  int32
}

type jsonVar struct {
	name          string
	column        Column
	changingSince int32 // the state since which it is in the middle of a step, or 0
	jsonDeclaration
}

// A jsonDeclaration is what "vars" may say of a variable. It carries what an
// export knows from the source and JSON's values do not show.
type jsonDeclaration struct {
	Type       string                     `json:"type,omitempty"`
	Alias      string                     `json:"alias,omitempty"`
	Constants  map[string]json.RawMessage `json:"constants,omitempty"`
	Unsigned   bool                       `json:"unsigned,omitempty"`
	Opaque     bool                       `json:"opaque,omitempty"`
	Class      string                     `json:"class,omitempty"`
	NumberKeys bool                       `json:"numberKeys,omitempty"`
	Tagged     bool                       `json:"tagged,omitempty"`
	Records    jsonRecords                `json:"records,omitempty"`
	Parts      map[string]jsonDeclaration `json:"parts,omitempty"`
}

// member returns one of the node's "members", or its own if name is nil.
func (n *jsonNode) member(name []byte) *jsonMember {
	if n.byName == nil {
		n.byName = map[string]*jsonMember{}
	}
	if name == nil {
		return &n.own
	}
	m := n.byName[string(name)]
	if m == nil {
		m = &jsonMember{name: string(name)}
		n.byName[m.name], n.others = m, append(n.others, m)
	}
	return m
}

func (m *jsonMember) variable(name []byte) *jsonVar {
	v := m.byName[string(name)]
	if v == nil {
		if m.byName == nil {
			m.byName = map[string]*jsonVar{}
		}
		v = &jsonVar{name: string(name)}
		m.byName[v.name], m.vars = v, append(m.vars, v)
	}
	return v
}

// change applies one part of a line to a member.
func (j *jsonReader) change(n *jsonNode, m *jsonMember, part *jsonPart, state int32, line int) error {
	if m.siteState != state {
		m.site, m.siteState = nil, state
	}
	switch part.kind {
	case statePart:
		v := m.variable(part.name)
		v.column.set(state, j.decode(v, part.text), m.site)
	case unsetPart:
		m.variable(part.name).column.set(state, Value{}, m.site)
		if m.pointState == state && value.Same(m.points.last(), noFunction) { // it is gone, not between functions
			m.points.set(state, Value{}, nil)
		}
	case changingPart:
		if err := m.variable(part.name).setChanging(state, part.text); err != nil {
			return err
		}
	case atPart:
		var point Value
		if len(part.text) > len(`""`) {
			point = j.values[0].decodeJSON(part.text, Value{})
			m.site = cmp.Or(m.site, j.site(point))
		} else if n.Deferred {
			point = noFunction
		}
		m.points.set(state, point, nil)
		m.pointState = state
	case sitePart:
		m.site = j.site(j.values[0].decodeJSON(part.text, Value{}))
	case rolePart:
		if m.introductions++; m.role == "" {
			m.role, m.roleLine = string(part.name), line
		} else if m.role != string(part.name) {
			return fmt.Errorf("%q has the role %q here, but %q at %s", m.name, part.name, m.role, j.place(m.roleLine))
		}
	case varsPart:
		if err := m.declare(part.text); err != nil {
			return err
		}
	}
	if len(m.vars) > maxVars {
		return checkSize(cmp.Or(m.role, defaultRole), 1, len(m.vars))
	}
	return nil
}

func (v *jsonVar) setChanging(state int32, flag []byte) error {
	switch string(flag) {
	case "true":
		v.changingSince = cmp.Or(v.changingSince, state)
	case "false":
		v.endChange(state)
	default:
		return fmt.Errorf(`"changing" %w`, mustBe("true or false for each variable", flag))
	}
	return nil
}

func (v *jsonVar) endChange(state int32) {
	if v.changingSince > 0 {
		v.column.change(v.changingSince, state)
		v.changingSince = 0
	}
}

// decode returns a variable's next value.
func (j *jsonReader) decode(v *jsonVar, text []byte) Value {
	values := j.values[0]
	if v.NumberKeys {
		values = j.values[1]
	}
	like := v.column.last()
	if v.Records != nil { // all variables share the cache, so no marked key may get into it
		like = Value{}
	}
	x := values.decodeJSON(text, like)
	if v.Tagged {
		x = untag(x, like)
	}
	if v.Records != nil {
		x = v.Records.mark(x, v.column.last())
	}
	return x
}

// checkSizes comes before publish, which gives each member a column for each
// variable of its role.
func (j *jsonReader) checkSizes() error {
	members, vars := map[string]int{}, map[string]map[string]bool{}
	for _, n := range j.byIndex {
		for _, m := range append([]*jsonMember{&n.own}, n.others...) {
			role := cmp.Or(m.role, defaultRole)
			if members[role]++; vars[role] == nil {
				vars[role] = map[string]bool{}
			}
			if len(members) > maxRoles {
				return errTooManyRoles
			}
			for _, v := range m.vars {
				vars[role][v.name] = true
			}
			if err := checkSize(role, members[role], len(vars[role])); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *jsonMember) declare(text []byte) error {
	s := jsonScanner{text: text}
	ok := text[0] == '{'
	for first := true; ok && s.more(first, '}'); first = false {
		v := m.variable(s.key())
		ok = json.Unmarshal(s.value(), &v.jsonDeclaration) == nil
	}
	if !ok {
		return fmt.Errorf(`"vars" %w`, mustBe(`an object of declarations such as {"type":"uint8"}`, text))
	}
	return nil
}

func (j *jsonReader) site(line Value) *string {
	at := value.Text(line)
	site := j.sites[at]
	if site == nil {
		site = new(at)
		j.sites[at] = site
	}
	return site
}

func (j *jsonReader) publish(n *Node, from *jsonMember) {
	role := j.role(cmp.Or(from.role, defaultRole))
	m := j.member(n, role, from.name)
	m.Points = from.points
	for _, src := range from.vars {
		v := role.variable(src.name)
		src.endChange(int32(n.Len()) + 1)
		src.column.joinChanges(int32(n.Len()))
		*m.column(v) = src.column
		j.adopt(v, src.jsonDeclaration)
	}
}

// adopt adds what one member declares to what the others did.
func (j *jsonReader) adopt(v *Var, d jsonDeclaration) {
	v.Type, v.Alias, v.Class = cmp.Or(v.Type, d.Type), cmp.Or(v.Alias, d.Alias), cmp.Or(v.Class, d.Class)
	v.Unsigned, v.Opaque = v.Unsigned || d.Unsigned, v.Opaque || d.Opaque
	if v.Constants != nil || v.Parts != nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(d.Constants)) {
		v.Constants = append(v.Constants, Constant{name, j.values[0].decodeJSON(d.Constants[name], Value{})})
	}
	slices.SortStableFunc(v.Constants, func(a, b Constant) int { return value.Compare(a.Value, b.Value) })
	for i, name := range slices.Sorted(maps.Keys(d.Parts)) {
		v.Parts = append(v.Parts, &Var{Name: name})
		j.adopt(v.Parts[i], d.Parts[name])
	}
}
