package jsonl

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A jsonMember becomes a Member only at the end, since any of its lines may be
// the one to give its role.
type jsonMember struct {
	name          string
	role          string
	roleLine      int
	introductions int // lines that give the role

	vars   []*jsonVar
	byName map[string]*jsonVar

	points     model.Column
	pointState int32   // the last in which a line gave the point
	site       *string // of the writes in siteState
	siteState  int32
}

type jsonVar struct {
	name          string
	column        model.Column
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
	Reference  bool                       `json:"reference,omitempty"`
	Link       bool                       `json:"link,omitempty"`
	Class      string                     `json:"class,omitempty"`
	NumberKeys bool                       `json:"numberKeys,omitempty"`
	Tagged     bool                       `json:"tagged,omitempty"`
	Records    jsonRecords                `json:"records,omitempty"`
	Parts      map[string]jsonDeclaration `json:"parts,omitempty"`
	Place      string                     `json:"place,omitempty"`
	Usages     map[string]jsonUsage       `json:"usages,omitempty"` // by place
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
func (j *reader) change(n *jsonNode, m *jsonMember, part *jsonPart, state int32, line int) error {
	if m.siteState != state {
		m.site, m.siteState = nil, state
	}
	switch part.kind {
	case statePart:
		v := m.variable(part.name)
		model.Set(&v.column, state, j.decode(v, part.text), m.site)
	case unsetPart:
		model.Set(&m.variable(part.name).column, state, value.Value{}, m.site)
		if m.pointState == state && value.Same(model.Last(&m.points), model.NoFunction) { // it is gone, not between functions
			model.Set(&m.points, state, value.Value{}, nil)
		}
	case changingPart:
		if err := m.variable(part.name).setChanging(state, part.text); err != nil {
			return err
		}
	case atPart:
		var point value.Value
		if len(part.text) > len(`""`) {
			point = j.values[0].Decode(part.text, value.Value{})
			m.site = cmp.Or(m.site, j.site(point))
		} else if n.Deferred {
			point = model.NoFunction
		}
		model.Set(&m.points, state, point, nil)
		m.pointState = state
	case sitePart:
		m.site = j.site(j.values[0].Decode(part.text, value.Value{}))
	case rolePart:
		m.introductions++
		if m.role == "" {
			m.role, m.roleLine = string(part.name), line
		} else if m.role != string(part.name) {
			return fmt.Errorf("%q has the role %q here, but %q at %s", m.name, part.name, m.role, j.place(m.roleLine))
		}
	case varsPart:
		j.declares = true
		if err := m.declare(part.text); err != nil {
			return err
		}
	}
	if len(m.vars) > input.MaxVars {
		return input.CheckSize(cmp.Or(m.role, model.DefaultRole), 1, len(m.vars))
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
		return fmt.Errorf(`"changing" %w`, input.MustBe("true or false for each variable", flag))
	}
	return nil
}

func (v *jsonVar) endChange(state int32) {
	if v.changingSince > 0 {
		model.MarkChanging(&v.column, v.changingSince, state)
		v.changingSince = 0
	}
}

// decode returns a variable's next value.
func (j *reader) decode(v *jsonVar, text []byte) value.Value {
	values := j.values[0]
	if v.NumberKeys {
		values = j.values[1]
	}
	like := model.Last(&v.column)
	if v.Records != nil { // all variables share the cache, so no marked key may get into it
		like = value.Value{}
	}
	x := values.Decode(text, like)
	if j.Unquote {
		x = unquoteNumber(x)
	}
	if v.Tagged {
		x = untag(x, like)
	}
	if v.Records != nil {
		x = v.Records.mark(x, model.Last(&v.column))
	}
	return x
}

// checkSizes comes before publish, which gives each member a column for each
// variable of its role.
func (j *reader) checkSizes() error {
	members, vars := map[string]int{}, map[string]map[string]bool{}
	for _, n := range j.byIndex {
		for _, m := range append([]*jsonMember{&n.own}, n.others...) {
			role := cmp.Or(m.role, model.DefaultRole)
			members[role]++
			if vars[role] == nil {
				vars[role] = map[string]bool{}
			}
			if len(members) > input.MaxRoles {
				return input.ErrTooManyRoles
			}
			for _, v := range m.vars {
				vars[role][v.name] = true
			}
			if err := input.CheckSize(role, members[role], len(vars[role])); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *jsonMember) declare(text []byte) error {
	s := jsontext.Scan(text)
	ok := text[0] == '{'
	for first := true; ok && s.More(first, '}'); first = false {
		v := m.variable(s.Key())
		ok = json.Unmarshal(s.Value(), &v.jsonDeclaration) == nil
	}
	if !ok {
		return fmt.Errorf(`"vars" %w`, input.MustBe(`an object of declarations such as {"type":"uint8"}`, text))
	}
	return nil
}

func (j *reader) site(line value.Value) *string {
	at := value.Text(line)
	site := j.sites[at]
	if site == nil {
		site = new(at)
		j.sites[at] = site
	}
	return site
}

func (j *reader) publish(n *model.Node, from *jsonMember) {
	role := j.Role(cmp.Or(from.role, model.DefaultRole))
	m := j.Member(n, role, from.name)
	m.Points = from.points
	if !j.declares { // the order of a line's keys means nothing, and must not reach the miner
		slices.SortFunc(from.vars, func(a, b *jsonVar) int { return cmp.Compare(a.name, b.name) })
	}
	for _, src := range from.vars {
		v := model.EnsureVar(role, src.name)
		src.endChange(int32(n.Len()) + 1)
		model.JoinChanging(&src.column, int32(n.Len()))
		*model.EnsureColumn(m, v) = src.column
		j.adopt(v, src.jsonDeclaration)
	}
}

// adopt adds what one member declares to what the others did.
func (j *reader) adopt(v *model.Var, d jsonDeclaration) {
	v.Type, v.Alias, v.Class = cmp.Or(v.Type, d.Type), cmp.Or(v.Alias, d.Alias), cmp.Or(v.Class, d.Class)
	v.Unsigned, v.Opaque = v.Unsigned || d.Unsigned, v.Opaque || d.Opaque
	if d.Reference {
		model.MarkReference(v)
	}
	if d.Link {
		model.MarkLink(v)
	}
	j.adoptUsages(v, d)
	if v.Constants != nil || v.Parts != nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(d.Constants)) {
		v.Constants = append(v.Constants, model.Constant{Name: name, Value: j.values[0].Decode(d.Constants[name], value.Value{})})
	}
	slices.SortStableFunc(v.Constants, func(a, b model.Constant) int { return value.Compare(a.Value, b.Value) })
	for i, name := range slices.Sorted(maps.Keys(d.Parts)) {
		v.Parts = append(v.Parts, &model.Var{Name: name})
		j.adopt(v.Parts[i], d.Parts[name])
	}
}
