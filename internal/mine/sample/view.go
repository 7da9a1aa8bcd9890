package sample

import (
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A role's terms speak of "the member". To relate two members, a view copies the
// terms of each one's role, binds the copies to a name, and numbers them all. That
// number, the slot, is the term's place in a row:
//
//	slot    0      1        2         3      4        5         6              7
//	term    a.id   a.term   a.match   b.id   b.term   b.match   a.match[b.id]  b.match[a.id]
//
// The last two exist only in a view: what one member holds about the other.

// A View is one member, or two, with all the terms and atoms about them.
type View struct {
	Roles   []*structure.Role    // by side
	Pairing *structure.Pairing   // of two members, unless they are one at two times
	Names   []lang.Binding       // by side
	Terms   []*structure.Term    // by slot; a term comes after its variables
	Copies  [2][]*structure.Term // by side and the role's slot
	Atoms   []*structure.Atom

	Siblings map[string]*Table // its tables, by scope

	Ordered bool // the two are a sender and a receiver, or one member before and after
	Step    bool // they are one member before and after

	compute, defined []lang.Func // by slot, of derived terms
}

// Symmetric reports whether the view's two names can be exchanged.
func (v *View) Symmetric() bool { return len(v.Roles) == 2 && v.Roles[0] == v.Roles[1] && !v.Ordered }

// OfEnds reports whether the view's members are the two ends of a link.
func (v *View) OfEnds() bool { return v.Pairing != nil && v.Pairing.OfEnds }

// OfEntries reports whether the view is of what its members hold under one key.
func (v *View) OfEntries() bool { return v.Roles[0].Owner != nil }

// Subject returns the names of the view's roles.
func (v *View) Subject() string {
	if v.Pairing == nil {
		return v.Roles[0].Name
	}
	return v.Pairing.Subject()
}

// ignores reports whether a variable is of no account in the view. What a message
// led to matters only to its receiver.
func (v *View) ignores(t *structure.Term) bool {
	ofReceiver := v.Ordered && !v.Step && t.Sides == structure.SideB
	return t.Cause && !ofReceiver
}

// AllSides returns the set of the view's names, as a term's Sides has it.
func (v *View) AllSides() int { return 1<<len(v.Roles) - 1 }

func newView(scope string, pairing *structure.Pairing, roles ...*structure.Role) *View {
	v := &View{Roles: roles, Pairing: pairing, Siblings: map[string]*Table{}, Ordered: !lang.OfCuts(scope), Step: scope == lang.Step}
	names := []string{"a", "b"}
	if v.Step {
		names = []string{"old", "new"}
	} else if len(roles) == 2 && initial(roles[0].Name) != initial(roles[1].Name) {
		names = []string{initial(roles[0].Name), initial(roles[1].Name)}
	}
	for side, r := range roles {
		v.Names = append(v.Names, lang.Binding{Name: names[side], Role: r.Name})
		for _, t := range r.Terms {
			v.addCopy(side, t)
		}
	}
	if len(roles) == 2 && !v.Step && !v.OfEntries() {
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

// Beside returns the number of the member that is joined to a side's, in an invariant that has four.
func Beside(side int) int { return 2 + side }

func (v *View) addCopy(side int, local *structure.Term) {
	t := *local
	t.Local, t.Expr, t.Sides = local, local.Expr.Of(side), 1<<side
	if t.Via != nil {
		t.Expr = local.Expr.Of(Beside(side))
	}
	v.Copies[side] = append(v.Copies[side], &t)
	t.Variables, t.Source, t.Defined = v.copiesOf(side, t.Variables), v.copyFormula(side, t.Source), v.copyFormula(side, t.Defined)
	if t.Leader != nil {
		t.Leader = v.Copies[side][t.Leader.Slot]
	}
	v.add(&t)
}

func (v *View) copiesOf(side int, terms []*structure.Term) []*structure.Term {
	copies := make([]*structure.Term, len(terms))
	for i, t := range terms {
		copies[i] = v.Copies[side][t.Slot]
	}
	return copies
}

func (v *View) copyFormula(side int, f *structure.Formula) *structure.Formula {
	if f == nil {
		return nil
	}
	return &structure.Formula{Source: f.Source, Template: f.Template, Terms: v.copiesOf(side, f.Terms), Constants: f.Constants}
}

func (v *View) add(t *structure.Term) {
	t.Slot, t.Exchangeable, t.OfEnd = len(v.Terms), v.Symmetric(), v.OfEnds()
	var compute, defined lang.Func
	if t.Source != nil {
		compute = t.Source.Compile()
	}
	if t.Defined != nil {
		defined = t.Defined.Compile()
	}
	v.Terms, v.compute, v.defined = append(v.Terms, t), append(v.compute, compute), append(v.defined, defined)
}

// addEntries adds what the collections of one side hold about the other's member.
func (v *View) addEntries(owner, subject int) {
	for _, c := range v.Copies[owner][:v.Roles[owner].NumVariables] {
		for _, id := range v.Copies[subject] {
			for _, t := range structure.EntryTerms(c, id) {
				if !c.SizeVaries && c.First.Len() >= len(id.Distinct) { // every member always has an entry
					t.Defined = nil
				}
				v.add(t)
			}
		}
	}
}

// Leaders returns the terms that relations are proposed for.
func (v *View) Leaders() []*structure.Term {
	return slices.DeleteFunc(slices.Clone(v.Terms), func(t *structure.Term) bool {
		hasStandIn := t.Leader != nil || t.Superseded || t.Part == structure.Key && t.Sides == structure.SideB
		onlyInPremises := t.Expr.Op == lang.At || t.IsReference() || t.Via != nil
		isOwnersSet := t.Part == structure.Borrowed && t.Is(lang.Collections)
		onlyWithinMember := (t.Indexed || t.IsPlace || isOwnersSet) && len(v.Roles) > 1
		return hasStandIn || onlyInPremises || onlyWithinMember
	})
}
