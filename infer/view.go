package infer

import (
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A view is one member, or two, with all the terms and premises about them.
type view struct {
	roles   []*role
	names   []lang.Binding
	terms   []*Term // by slot; a term comes after its variables
	compute []lang.Func
	defined []lang.Func
	atoms   []*atom
	copies  [2][]*Term // by side and the role's slot

	siblings map[string]*table // its tables, by scope

	ordered bool // the two are a sender and a receiver, or one member before and after
	step    bool
}

// symmetric reports whether the view's two names can be exchanged.
func (v *view) symmetric() bool { return len(v.roles) == 2 && v.roles[0] == v.roles[1] && !v.ordered }

// ignores reports whether a variable is of no account in the view.
func (v *view) ignores(t *Term) bool { return t.cause && (!v.ordered || v.step || t.sides != 2) }

// allSides has the bit of each name.
func (v *view) allSides() int { return 1<<len(v.roles) - 1 }

func newView(scope string, roles ...*role) *view {
	v := &view{roles: roles, siblings: map[string]*table{}, ordered: !lang.OfCuts(scope), step: scope == lang.Step}
	names := []string{"a", "b"}
	if v.step {
		names = []string{"old", "new"}
	} else if len(roles) == 2 && initial(roles[0].name) != initial(roles[1].name) {
		names = []string{initial(roles[0].name), initial(roles[1].name)}
	}
	for side, r := range roles {
		v.names = append(v.names, lang.Binding{Name: names[side], Role: r.name})
		for _, t := range r.terms {
			v.addCopy(side, t)
		}
	}
	if len(roles) == 2 && !v.step {
		v.addEntries(0, 1)
		v.addEntries(1, 0)
	}
	v.addAtoms()
	return v
}

func initial(role string) string {
	if i := strings.IndexFunc(role, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }); i >= 0 {
		return strings.ToLower(role[i : i+1])
	}
	return "x"
}

func (v *view) addCopy(side int, local *Term) {
	t := *local
	t.local, t.expr, t.sides = local, local.expr.Of(side), 1<<side
	v.copies[side] = append(v.copies[side], &t)
	t.fields, t.source, t.defined = v.copiesOf(side, t.fields), v.copyFormula(side, t.source), v.copyFormula(side, t.defined)
	if t.leader != nil {
		t.leader = v.copies[side][t.leader.slot]
	}
	v.add(&t)
}

func (v *view) copiesOf(side int, terms []*Term) []*Term {
	copies := make([]*Term, len(terms))
	for i, t := range terms {
		copies[i] = v.copies[side][t.slot]
	}
	return copies
}

func (v *view) copyFormula(side int, f *formula) *formula {
	if f == nil {
		return nil
	}
	return &formula{f.source, f.template, v.copiesOf(side, f.terms), f.constants}
}

func (v *view) add(t *Term) {
	t.slot, t.exchangeable = len(v.terms), v.symmetric()
	var compute, defined lang.Func
	if t.source != nil {
		compute = t.source.compile()
	}
	if t.defined != nil {
		defined = t.defined.compile()
	}
	v.terms, v.compute, v.defined = append(v.terms, t), append(v.compute, compute), append(v.defined, defined)
}

// addEntries adds what the collections of one side hold about the other's member.
func (v *view) addEntries(owner, subject int) {
	for _, c := range v.copies[owner][:v.roles[owner].fields] {
		for _, id := range v.copies[subject] {
			for _, t := range entryTerms(c, id) {
				if !c.sizeVaries && c.first.Len() >= len(id.distinct) {
					t.defined = nil
				}
				t.incidental = t.incidental || t.looksIncidental()
				v.add(t)
			}
		}
	}
}

// leaders returns the terms that relations are proposed for.
func (v *view) leaders() []*Term {
	return slices.DeleteFunc(slices.Clone(v.terms), func(t *Term) bool {
		return t.leader != nil || t.superseded || t.expr.Op == lang.At || t.indexed && len(v.roles) > 1
	})
}
