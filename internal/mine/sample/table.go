package sample

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A Table is a sample of a view in one scope. No two rows have the same versions
// of all the variables.
type Table struct {
	*View
	Scope string
	Rows  []Row

	Valid    []Mask     // by slot: the rows in which the term has a value
	Truth    []Mask     // by atom: the rows that meet it
	Premises []*Premise // the empty one first

	seen   map[uint64]bool // the hashes of the rows
	spare  []int32         // the versions of a row that it had already, to be used again
	budget int             // how many premises it may have
}

// A Row is a state of each of a view's members, all in one cut or pair of the scope.
type Row struct {
	Members  [2]*structure.Member // by side
	Cells    []value.Value        // by slot
	Versions []int32              // by slot, of variables: the index in the column
}

// A Place is a member in a state.
type Place struct {
	*structure.Member
	State int32
}

func newTable(v *View, scope string) *Table {
	return &Table{View: v, Scope: scope, seen: map[uint64]bool{}, Valid: make([]Mask, len(v.Terms)), Truth: make([]Mask, len(v.Atoms))}
}

// Add adds the row of the places, one for each name, unless it has it.
func (t *Table) Add(places ...Place) {
	if t.spare == nil {
		t.spare = make([]int32, len(t.Terms))
	}
	r := Row{Versions: t.spare}
	const goldenRatio = 0x9e3779b97f4a7c15 // times 2 to the 64; a multiplier that mixes well
	hash := uint64(0)
	for side, p := range places {
		r.Members[side], hash = p.Member, value.Mix(hash, p.ID)
		for _, f := range t.Copies[side][:t.Roles[side].NumVariables] {
			version := p.Columns[f.Local.Slot].Index(p.State)
			if !t.Step && p.Columns[f.Local.Slot].IsChanging(p.State) {
				version = math.MinInt32 // it has no value, however many changes later
			}
			r.Versions[f.Slot] = int32(version)
			if !t.ignores(f) {
				hash = hash*goldenRatio + uint64(version)
			}
		}
	}
	if t.seen[hash] {
		return
	}
	t.seen[hash], t.spare = true, nil

	r.Cells = make([]value.Value, len(t.Terms))
	env := &lang.Env{Slots: r.Cells}
	for _, term := range t.Terms {
		if term.Source == nil {
			r.Cells[term.Slot] = r.Version(term, 0)
		} else {
			t.Recompute(term, env)
		}
		t.Valid[term.Slot].put(len(t.Rows), value.IsSet(r.Cells[term.Slot]))
	}
	for i, a := range t.Atoms {
		t.Truth[i].put(len(t.Rows), AllSet(a.Terms(), r.Cells) && a.Holds(env))
	}
	t.Rows = append(t.Rows, r)
}

// Version returns the value that a variable has some changes after the row's.
func (r *Row) Version(field *structure.Term, later int) value.Value {
	values := r.Members[field.Side()].Columns[field.Local.Slot].Values
	if i := int(r.Versions[field.Slot]) + later; 0 <= i && i < len(values) {
		return values[i]
	}
	return value.Value{}
}

// Recompute gives a derived term its value.
func (v *View) Recompute(t *structure.Term, env *lang.Env) {
	if defined := v.defined[t.Slot]; AllSet(t.Variables, env.Slots) && (defined == nil || defined.Holds(env)) {
		env.Slots[t.Slot] = v.compute[t.Slot](env)
	} else {
		env.Slots[t.Slot] = value.Value{}
	}
}

// AllSet reports whether all the terms have values in a row's cells.
func AllSet(terms []*structure.Term, cells []value.Value) bool {
	return !slices.ContainsFunc(terms, func(t *structure.Term) bool { return !value.IsSet(cells[t.Slot]) })
}

// Having returns the rows in which all the terms have values.
func (t *Table) Having(terms []*structure.Term) Mask {
	rows := everyRow(len(t.Rows))
	for _, term := range terms {
		rows.And(t.Valid[term.Slot])
	}
	return rows
}

// Tuples returns the terms to propose relations for, by their number. Where the
// names can be exchanged, it leaves out what that would give.
func (t *Table) Tuples() (tuples [3][][]*structure.Term) {
	leaders := slices.DeleteFunc(t.Leaders(), func(x *structure.Term) bool { return t.Valid[x.Slot].Count() == 0 })
	for _, x := range leaders {
		if !t.Symmetric() || x.Sides != structure.SideA {
			tuples[1] = append(tuples[1], []*structure.Term{x})
		}
		for _, y := range leaders {
			switch {
			case x == y:
			case x.Sides|y.Sides != t.AllSides(): // it belongs to the view of one member
			case t.Step && (x.Local != y.Local || x.Sides != structure.SideA): // a step relates old.x to new.x only
			case t.Symmetric() && x.Variables[0].Sides != structure.SideA: // the mirror image of another pair
			default:
				tuples[2] = append(tuples[2], []*structure.Term{x, y})
			}
		}
	}
	return tuples
}

// Episode identifies the versions that some variables have in a row, whichever
// name each member goes by.
func Episode(r *Row, fields []*structure.Term) uint64 {
	var sum uint64
	for _, f := range fields {
		sum += value.Mix(r.Members[f.Side()].ID+uint64(f.Local.Slot), uint64(r.Versions[f.Slot]))
	}
	return sum
}
