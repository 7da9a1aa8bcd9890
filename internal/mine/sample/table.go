package sample

import (
	"math"
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A Table is a sample of a view in one scope. No two rows have the same versions
// of all the variables.
type Table struct {
	*View
	Scope string
	Rows  []Row

	Valid []Mask // by slot: the rows in which the term has a value
	Truth []Mask // by atom: the rows that meet it

	numRuns int
	tuples  [3][][]*structure.Term // while the kinds are asked
	large   []bool                 // by slot: some row has a large collection there
	seen    map[uint64]bool        // the hashes of the rows
	spare   []int32                // the versions of a row that it had already, to be used again
	env     lang.Env               // of the row being added

	sorting sync.Mutex
	order   []int // of the rows that it had when that was last asked for
}

// A Row is a state of each of a view's members, all in one cut or pair of the scope.
type Row struct {
	Members    [2]*structure.Member // by side
	Cells      []value.Value        // by slot
	Versions   []int32              // by slot, of variables: the index in the column
	state      int32                // of the first member
	Fold, Test uint8                // see structure.Folds
}

// A Place is a member in a state.
type Place struct {
	*structure.Member
	State int32
}

func newTable(v *View, scope string) *Table {
	return &Table{
		View: v, Scope: scope, Valid: make([]Mask, len(v.Terms)), Truth: make([]Mask, len(v.Atoms)),
		numRuns: len(v.Roles[0].ByRun), large: make([]bool, len(v.Terms)), seen: map[uint64]bool{},
	}
}

// Add adds the row of the places, one for each name, unless it has it. How a test
// takes its cluster down may refute a row, but is no reason to propose one.
func (t *Table) Add(places ...Place) {
	if !slices.ContainsFunc(places, Place.isInTeardown) {
		t.AddIf(nil, places...)
	}
}

func (p Place) isInTeardown() bool {
	run := p.Index.Run
	times, teardown := run.Nodes[p.Node].Times, model.Teardown(run)
	return teardown != 0 && times != nil && times[p.State] > teardown
}

// AddIf adds such a row from any states, if it passes a test or the test is nil.
func (t *Table) AddIf(test func(*Row) bool, places ...Place) {
	if !t.pairs(places) {
		return
	}
	if t.spare == nil {
		t.spare = make([]int32, len(t.Terms))
	}
	first, folds := places[0], t.Roles[0].Folds
	r := Row{Versions: t.spare, state: first.State, Fold: folds.Of(first.Member, first.State), Test: folds.TestOf(first.Run)}
	const goldenRatio = 0x9e3779b97f4a7c15 // times 2 to the 64; a multiplier that mixes well
	hash := uint64(0)
	for side, p := range places {
		r.Members[side], hash = p.Member, value.Mix(hash, p.ID)
		for _, f := range t.Copies[side][:t.Roles[side].NumVariables] {
			version := p.Columns[f.Local.Slot].Index(p.State)
			if !t.Step && p.IsChanging(f.Local, p.State) {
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
	r.Cells = make([]value.Value, len(t.Terms))
	env := &t.env
	env.Slots = r.Cells
	for _, term := range t.Terms {
		if term.Source == nil {
			r.Cells[term.Slot] = r.Version(term, 0)
		} else if count := knownCount(term, r.Cells, places); value.IsNumber(count) {
			r.Cells[term.Slot] = count
		} else {
			t.Recompute(term, env)
		}
	}
	if test != nil && !test(&r) {
		return
	}
	t.seen[hash], t.spare = true, nil
	for _, term := range t.Terms {
		t.Valid[term.Slot].put(len(t.Rows), value.IsSet(r.Cells[term.Slot]))
		if !t.large[term.Slot] && lang.IsLarge(r.Cells[term.Slot]) {
			t.large[term.Slot] = true
		}
	}
	for i, a := range t.Atoms {
		t.Truth[i].put(len(t.Rows), structure.AllSet(a.Terms(), r.Cells) && a.Holds(env))
	}
	t.Rows = append(t.Rows, r)
}

// knownCount returns a count as its history has it, which spares going over the collection. Of another term it returns no value.
func knownCount(term *structure.Term, cells []value.Value, places []Place) value.Value {
	if !term.IsCount() || term.Local == nil || !structure.AllSet(term.Variables, cells) {
		return value.Value{}
	}
	p := places[term.Side()]
	return p.Columns[term.Local.Slot].At(p.State)
}

// PlacesOf returns the places, one for each name, that some states of a run's members stand for.
// For a view of entries those are the places of each key that it has.
func (t *Table) PlacesOf(run int, states []search.State) (rows [][]Place) {
	for _, m := range t.Roles[0].ByRun[run] {
		if m.Member != states[0].Member {
			continue
		}
		first := Place{m, states[0].State}
		switch {
		case len(t.Roles) == 1:
			rows = append(rows, []Place{first})
		case t.Step:
			rows = append(rows, []Place{first, {m, states[1].State}})
		default:
			for _, partner := range t.Pairing.Partners(m, 1) {
				if partner.Member == states[1].Member {
					rows = append(rows, []Place{first, {partner, states[1].State}})
				}
			}
		}
	}
	return rows
}

// IsNarrow reports whether the table's scope has only some of the cuts.
func (t *Table) IsNarrow() bool { return lang.OfCuts(t.Scope) && t.Scope != lang.Always }

// pairs reports whether some places are of members that go together, and do so in those states.
func (t *Table) pairs(places []Place) bool {
	if t.Pairing == nil {
		return true
	}
	a, b := places[0], places[1]
	return t.Pairing.Pairs(a.Member, b.Member) && t.Pairing.IsInForce(a.Member, 0, a.State) && t.Pairing.IsInForce(b.Member, 1, b.State)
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
	if defined := v.defined[t.Slot]; structure.AllSet(t.Variables, env.Slots) && (defined == nil || defined.Holds(env)) {
		env.Slots[t.Slot] = v.compute[t.Slot](env)
	} else {
		env.Slots[t.Slot] = value.Value{}
	}
}

// Meeting returns the rows that meet all the atoms, in a mask of the caller's own.
func (t *Table) Meeting(atoms ...int) Mask {
	rows := everyRow(len(t.Rows))
	for _, i := range atoms {
		rows.And(t.Truth[i])
	}
	return rows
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
func (t *Table) Tuples() [3][][]*structure.Term {
	if t.tuples[1] == nil && t.tuples[2] == nil {
		t.tuples = t.findTuples()
	}
	return t.tuples
}

// ForgetTuples frees them, once all the kinds have been asked.
func (t *Table) ForgetTuples() { t.tuples = [3][][]*structure.Term{} }

func (t *Table) findTuples() (tuples [3][][]*structure.Term) {
	leaders := slices.DeleteFunc(t.Leaders(), func(x *structure.Term) bool { return t.Valid[x.Slot].Count() == 0 })
	for _, x := range leaders {
		isMirror := t.Symmetric() && x.Sides == structure.SideA
		if !isMirror && x.Part != structure.Borrowed && x.Part != structure.Key && !x.IsCount() {
			tuples[1] = append(tuples[1], []*structure.Term{x})
		}
		for _, y := range leaders {
			switch {
			case x == y:
			case x.Sides|y.Sides != t.AllSides(): // it belongs to the view of one member
			case t.Roles[0].Owner != nil && x.Part <= structure.Borrowed && y.Part <= structure.Borrowed: // or to that of whole members
			case len(t.Roles) == 2 && !areOfOneSubject(x, y):
			case (x.IsCount() || y.IsCount()) && (x.Sides != y.Sides || x.IsCount() == y.IsCount()): // it is there to be held against an index
			case t.Step && (x.Local != y.Local || x.Sides != structure.SideA): // a step relates old.x to new.x only
			case t.Symmetric() && x.Variables[0].Sides != structure.SideA: // the mirror image of another pair
			case x.Usage != nil && structure.TieOf(x, y) == structure.Unrelated:
			default:
				tuples[2] = append(tuples[2], []*structure.Term{x, y})
			}
		}
	}
	tuples[1] = slices.Clip(tuples[1]) // a kind may append to it
	return tuples
}

// areOfOneSubject reports whether two terms of a view of two may be related, if either is
// an entry for a member. One must be what a member holds of the other, and the other what that
// one has itself. Anything else is better said of all entries.
func areOfOneSubject(x, y *structure.Term) bool {
	if y.Sides == structure.BothSides {
		x, y = y, x
	}
	if x.Sides != structure.BothSides {
		return len(x.Variables) == 1 && len(y.Variables) == 1
	}
	isMutual := y.Sides == structure.BothSides && x.Noun == y.Noun && !x.Is(lang.Collections)
	return y.Sides == x.Variables[1].Sides || isMutual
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
