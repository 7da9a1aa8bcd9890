package infer

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A table is a sample of a view in one scope. No two rows have the same versions
// of all the variables.
type table struct {
	*view
	scope string
	rows  []row
	seen  map[uint64]bool
	spare []int32 // the versions of a row that it had already

	valid    []mask // by slot: the rows in which the term has a value
	truth    []mask // by atom
	premises []*premise
	budget   int // how many premises it may have
}

type row struct {
	members  [2]*member
	cells    []value.Value // by slot
	versions []int32       // by slot, of variables: the index in the column
}

// A place is a member in a state.
type place struct {
	*member
	state int32
}

func newTable(v *view, scope string) *table {
	return &table{view: v, scope: scope, seen: map[uint64]bool{}, valid: make([]mask, len(v.terms)), truth: make([]mask, len(v.atoms))}
}

// add adds the row of the places, one for each name, unless it has it.
func (t *table) add(places ...place) {
	if t.spare == nil {
		t.spare = make([]int32, len(t.terms))
	}
	r := row{versions: t.spare}
	hash := uint64(0)
	for side, p := range places {
		r.members[side], hash = p.member, value.Mix(hash, p.id)
		for _, f := range t.copies[side][:t.roles[side].fields] {
			version := p.columns[f.local.slot].Index(p.state)
			if !t.step && p.columns[f.local.slot].IsChanging(p.state) {
				version = math.MinInt32 // it has no value, however many changes later
			}
			if r.versions[f.slot] = int32(version); !t.ignores(f) {
				hash = hash*0x9e3779b97f4a7c15 + uint64(version)
			}
		}
	}
	if t.seen[hash] {
		return
	}
	t.seen[hash], t.spare = true, nil

	r.cells = make([]value.Value, len(t.terms))
	env := &lang.Env{Slots: r.cells}
	for _, term := range t.terms {
		if term.source == nil {
			r.cells[term.slot] = r.version(term, 0)
		} else {
			t.recompute(term, env)
		}
		t.valid[term.slot].put(len(t.rows), value.IsSet(r.cells[term.slot]))
	}
	for i, a := range t.atoms {
		t.truth[i].put(len(t.rows), allSet(a.terms(), r.cells) && a.holds(env))
	}
	t.rows = append(t.rows, r)
}

// version returns the value that a variable has some changes after the row's.
func (r *row) version(field *Term, later int) value.Value {
	values := r.members[field.sides>>1].columns[field.local.slot].Values
	if i := int(r.versions[field.slot]) + later; 0 <= i && i < len(values) {
		return values[i]
	}
	return value.Value{}
}

// recompute gives a derived term its value.
func (v *view) recompute(t *Term, env *lang.Env) {
	if defined := v.defined[t.slot]; allSet(t.fields, env.Slots) && (defined == nil || defined.Holds(env)) {
		env.Slots[t.slot] = v.compute[t.slot](env)
	} else {
		env.Slots[t.slot] = value.Value{}
	}
}

func allSet(terms []*Term, cells []value.Value) bool {
	return !slices.ContainsFunc(terms, func(t *Term) bool { return !value.IsSet(cells[t.slot]) })
}

// having returns the rows in which all the terms have values.
func (t *table) having(terms []*Term) mask {
	rows := everyRow(len(t.rows))
	for _, term := range terms {
		rows.and(t.valid[term.slot])
	}
	return rows
}
