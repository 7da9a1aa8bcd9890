package structure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// This file makes a role of the entries of a role's collections.
//
// A map's keys are groups too. What one member holds under one key has a history of its
// own, and peers with the same key are related as whole members are. So each pair of a
// member and a key becomes a member of a new role, whose variables are the entry's fields:
//
//	a.peers = {"x": {beat: 4, up: true}, "y": {beat: 7, up: false}}    a.timers = {"y": 9}
//
//	member    #      a.peers[#].beat   a.peers[#].up   # in a.timers   a.timers[#]
//	(a, "x")  "x"    4                 true            false
//	(a, "y")  "y"    7                 false           true            9
//
// Collections with the same keys share a role, as above. It also borrows those of the owner's
// variables that bear on its own. All kinds and premises then work on entries with no more
// ado, and a row about them is wrapped in all(keys(a.peers), ...) at the end.

// A Part says what a term is in a role of entries.
type Part uint8

// The parts. Those from Entry on have a value only while there is an entry.
const (
	Whole    Part = iota // its role is not one of entries
	Borrowed             // a term of the owner
	Key
	Presence // whether a collection has the key
	Entry    // a record, as a whole
	Field    // a field of a record, an entry that is no record, or what is derived from those
)

// MaxEntryDepth is how many collections deep roles of entries go.
const MaxEntryDepth = 2

// The bounds on a role of entries.
const (
	maxEntryMembers = 3000 // in all the runs
	leastKeys       = 8    // of a run, however many members it has
	maxEntryFields  = 20   // of one collection
)

// keyNames are what a sentence calls the keys, by depth.
var keyNames = [MaxEntryDepth]string{"k", "j"}

// KeyAt returns the expression for the key of a role of entries, at a depth from 1.
func KeyAt(depth int) *lang.Expr {
	const firstClosure = 8 // past those that a relation's template may have
	return &lang.Expr{Op: lang.Elem, N: -firstClosure - depth}
}

// Depth returns how many collections lie around the role's members.
func (r *Role) Depth() int {
	if r.Owner == nil {
		return 0
	}
	return r.Owner.Depth() + 1
}

// findEntries gives the role a role of entries for each set of its collections that share their keys.
func (r *Role) findEntries(s *System) {
	if !r.Traits.HasMembers || r.Crowded || r.Depth() == MaxEntryDepth {
		return
	}
	var sets [][]*Term
	for _, c := range r.Variables() {
		if !c.isKeyed() {
			continue
		}
		i := slices.IndexFunc(sets, func(set []*Term) bool {
			return slices.ContainsFunc(set, func(other *Term) bool { return shareKeys(c, other) })
		})
		if i < 0 {
			i, sets = len(sets), append(sets, nil)
		}
		sets[i] = append(sets[i], c)
	}
	for _, set := range sets {
		if entries := r.newEntries(s, set); entries != nil {
			entries.complete(s)
			entries.findEntries(s)
			if entries.Epoch != nil {
				entries.Epoch.Within.Versioned = true
			}
			r.Entries = append(r.Entries, entries)
		}
	}
}

// isKeyed reports whether a term is a collection whose entries are worth a role.
func (t *Term) isKeyed() bool {
	switch {
	case !t.Is(lang.Collections), t.Record != nil, t.Elems.Arrivals == 0:
		return false
	case t.Leader != nil, t.Superseded, t.Part == Borrowed, t.Part == Entry:
		return false
	case t.Part == Field && t.IsList():
		return false
	}
	return !t.isShifting() || t.Elems.Record != nil
}

// isShifting reports whether a term is a list whose elements move up, or whose places are used again.
func (t *Term) isShifting() bool {
	const rare = 10 // a log is cut back, or an entry of it overwritten, once in so many entries at most
	if !t.IsList() || !t.SizeVaries {
		return false
	}
	staysInPlace := func(f RecordField) bool { return f.Changes == 0 && len(f.Distinct) == len(t.Keys.Distinct) }
	if t.departures == 0 && slices.ContainsFunc(t.Elems.RecordFields(), staysInPlace) {
		return false
	}
	return t.Elems.Record == nil || rare*(t.Elems.Changes+t.departures) > t.Keys.Arrivals
}

// shareKeys reports whether two collections go by the same things.
func shareKeys(x, y *Term) bool {
	if x.IsList() != y.IsList() || x.isShifting() || y.isShifting() {
		return false
	}
	if !x.Keys.SharesAValue(y.Keys) {
		return false
	}
	tie := contentTie(x.Keys, y.Keys, partOf(x.Usage, model.Keys), partOf(y.Usage, model.Keys))
	return tie != Unrelated
}

// ShareKeys reports whether two roles of entries go by the same things.
func ShareKeys(r, s *Role) bool {
	for _, x := range r.collections() {
		for _, y := range s.collections() {
			other := *y
			other.Sides = SideB
			mayBeTold := r.Name != s.Name && x.IsMap() && y.IsMap() && tieByHearsay(x, &other) == Possible
			if shareKeys(x, y) || mayBeTold && x.Keys.Overlaps(y.Keys) {
				return true
			}
		}
	}
	return false
}

// collections returns those whose entries are the role's members.
func (r *Role) collections() (collections []*Term) {
	for _, t := range r.Terms {
		if t.Part == Presence {
			collections = append(collections, t.Within)
		}
	}
	return collections
}

// KeepsPlaces reports whether the role's entries are those of lists that never shrank.
func (r *Role) KeepsPlaces() bool {
	return !slices.ContainsFunc(r.collections(), func(c *Term) bool { return !c.IsList() || c.departures > 0 })
}

// IsBare reports whether the role is of entries that have nothing in them, as those of a set.
// Such a role serves only to pick out another's entries.
func (r *Role) IsBare() bool {
	return r.Owner != nil && !slices.ContainsFunc(r.Terms, func(t *Term) bool { return t.Part >= Entry })
}

// newEntries returns the role of some collections' entries, or nil if that would be of no use.
func (r *Role) newEntries(s *System, collections []*Term) *Role {
	e := &Role{Name: r.Name, Owner: r, ByRun: make([][]*Member, len(r.ByRun)), Traits: r.Traits, Deferred: r.Deferred, Folds: r.Folds}
	e.Shifting = collections[0].isShifting()
	histories := make([][]*trace.Column, len(collections)) // by collection and member: its entry
	var keys []*trace.Column
	for run, owners := range r.ByRun {
		chosen := chooseKeys(owners, collections, max(maxEntryMembers/(len(r.Members)+1), leastKeys))
		for _, owner := range owners {
			own := make([]map[uint64]*trace.Column, len(collections))
			for i, c := range collections {
				own[i] = entryColumns(owner.Columns[c.Slot], chosen)
			}
			for _, key := range chosen {
				if !slices.ContainsFunc(own, func(of map[uint64]*trace.Column) bool { return len(of[value.Hash(key)].Values) > 0 }) {
					continue
				}
				e.addMember(&Member{Member: owner.Member, Run: run, Index: owner.Index, Owner: owner})
				keys = append(keys, &trace.Column{States: []int32{0}, Values: []value.Value{key}})
				for i := range collections {
					histories[i] = append(histories[i], own[i][value.Hash(key)])
				}
			}
		}
	}
	if e.Members == nil {
		return nil
	}
	first := collections[0]
	e.Key = &Term{Expr: KeyAt(e.Depth()), Noun: keyNames[e.Depth()-1], Var: &trace.Var{}, Usage: partOf(first.Usage, model.Keys), Part: Key}
	e.addPart(e.Key, keys)
	for i, c := range collections {
		e.addCollection(c, histories[i])
	}
	if e.IsBare() && (e.Depth() > 1 || !first.IsMap() || len(s.Roles) == 1) {
		return nil
	}
	e.borrow(s)
	e.borrowMarks(s)
	e.NumVariables = len(e.Terms)
	return e
}

// chooseKeys returns up to n keys of some members' collections. Half are those whose
// entries changed most, since a conflict may touch one key in thousands. The rest are by chance.
func chooseKeys(members []*Member, collections []*Term, n int) []value.Value {
	var keys []value.Value
	changes := map[uint64]int{}
	for _, m := range members {
		for _, c := range collections {
			var old value.Value
			for _, v := range m.Columns[c.Slot].Values {
				for d := range value.Diff(old, v) {
					hash := value.Hash(d.Key)
					if _, known := changes[hash]; !known {
						keys = append(keys, d.Key)
					}
					changes[hash] += btoi(value.IsSet(d.Old) && value.IsSet(d.New))
				}
				old = v
			}
		}
	}
	byChance := func(a, b value.Value) int { return cmp.Compare(value.Hash(a), value.Hash(b)) }
	slices.SortFunc(keys, func(a, b value.Value) int {
		return cmp.Or(changes[value.Hash(b)]-changes[value.Hash(a)], byChance(a, b))
	})
	if len(keys) <= n {
		return keys
	}
	slices.SortFunc(keys[n/2:], byChance)
	return keys[:n]
}

// entryColumns returns the history of a collection's entry at each key, by the key's hash.
func entryColumns(collection *trace.Column, keys []value.Value) map[uint64]*trace.Column {
	columns := make(map[uint64]*trace.Column, len(keys))
	for _, key := range keys {
		columns[value.Hash(key)] = &trace.Column{}
	}
	var old value.Value
	for i, v := range collection.Values {
		for d := range value.Diff(old, v) {
			if c := columns[value.Hash(d.Key)]; c != nil {
				extend(c, collection.States[i], d.New)
			}
		}
		old = v
	}
	return columns
}

// addPart adds a variable to a role of entries, if it ever has a value.
func (r *Role) addPart(t *Term, columns []*trace.Column) {
	t.schema = r.Owner.Terms[0].schema
	r.addVariable(t, columns)
}

// addCollection adds the variables for one collection, given each member's entry in it.
func (r *Role) addCollection(c *Term, entries []*trace.Column) {
	entry := lang.New(lang.Index, c.Expr, r.Key.Expr)
	presence := &Term{Expr: HasKey(c, r.Key), Noun: c.Noun, Var: &trace.Var{}, Usage: c.Usage, Part: Presence, Within: c}
	r.addPart(presence, r.presence(c, entries))

	whole := &Term{Expr: entry, Noun: c.Noun + "[" + r.Key.Noun + "]", Var: PartOf(c.Var, ""), Usage: partOf(c.Usage, model.Elements), Part: Field, Within: c}
	if c.Elems.Record == nil || c.Elems.isSeries() {
		if !c.Elems.IsConstant() {
			r.addPart(whole, entries)
		}
		return
	}
	whole.Part = Entry
	r.addPart(whole, entries)

	fields := slices.DeleteFunc(c.Elems.RecordFields(), func(f RecordField) bool { return f.Arrivals == 0 || f.IsConstant() && r.Owner.controlsFor(c, f) == nil })
	worth := func(f RecordField) float64 {
		return importance(f.UsageIn(c)) + float64(btoi(f.Changes > 0))
	}
	slices.SortStableFunc(fields, func(a, b RecordField) int { return cmp.Compare(worth(b), worth(a)) })
	fields = fields[:min(len(fields), maxEntryFields)]
	records := withoutNils(entries)
	for _, f := range fields {
		t := &Term{Expr: entry, Noun: whole.Noun + "." + strings.Join(f.Path, "."), Var: PartOf(c.Var, f.Name()), Usage: f.UsageIn(c), Part: Field, Within: c}
		t.Controls = r.Owner.controlsFor(c, f)
		for _, name := range f.Path {
			t.Expr = lang.New(lang.Index, t.Expr, lang.Literal(value.OfString(name)))
		}
		r.addPart(t, f.columns(records))
	}
}

// controlsFor returns the profile of an enumeration in a collection's entries, as it is in
// another collection of the same records that has more of its values. It is nil if there is none.
func (r *Role) controlsFor(c *Term, f RecordField) *Profile {
	for _, other := range r.Variables() {
		if !other.Is(lang.Collections) || PartOf(c.Var, f.Name()).Constants == nil {
			continue
		}
		if p := other.Elems.FieldLike(f); p != nil && len(p.Distinct) > len(f.Distinct) {
			return p
		}
	}
	return nil
}

// IsEntry reports whether the term is a collection's whole entry, in a role of entries.
func (t *Term) IsEntry() bool {
	return t.Part >= Entry && t.Source == nil && t.Expr.Args[1].Op == lang.Elem
}

// HasKey returns the condition that a collection has an entry at a key.
func HasKey(collection, key *Term) *lang.Expr {
	if collection.IsList() {
		return lang.New("in", key.Expr, lang.New("keys", collection.Expr))
	}
	return lang.New("in", key.Expr, collection.Expr)
}

// Containing returns the conditions that the collections around a variable of the role
// have its keys, the outermost first, as those of one of two members.
func (r *Role) Containing(variable *Term, member int) []*lang.Expr {
	if variable.Part < Presence {
		if variable.record != nil && variable.Defined != nil {
			return []*lang.Expr{variable.Defined.Expr().Of(member)}
		}
		return nil
	}
	c := variable.Within
	conditions := append(r.Owner.Containing(c, member), HasKey(c, r.Key).Of(member))
	if variable.Part == Field && !variable.IsEntry() && c.Elems.Has(value.Null) {
		conditions = append(conditions, lang.New("!=", lang.New(lang.Index, c.Expr.Of(member), r.Key.Expr), lang.Literal(value.Nil)))
	}
	return conditions
}

// presence returns, for each member, whether a collection has its entry.
func (r *Role) presence(c *Term, entries []*trace.Column) []*trace.Column {
	lives := map[*Member][]int32{} // the states in which the collection gains or loses a value
	columns := make([]*trace.Column, len(entries))
	for i, m := range r.Members {
		collection := m.Owner.Columns[c.Slot]
		if lives[m.Owner] == nil {
			for k, v := range collection.Values {
				if k == 0 || value.IsSet(v) != value.IsSet(collection.Values[k-1]) {
					lives[m.Owner] = append(lives[m.Owner], collection.States[k])
				}
			}
		}
		columns[i] = &trace.Column{}
		for _, state := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(lives[m.Owner], entries[i].States)))) {
			var has value.Value
			if value.IsSet(collection.At(state)) {
				has = value.OfBool(value.IsSet(entries[i].At(state)))
			}
			extend(columns[i], state, has)
		}
	}
	return columns
}

// columns returns the history of the field in each history of a record.
func (f RecordField) columns(records []*trace.Column) []*trace.Column {
	var path []value.Value
	for _, name := range f.Path {
		path = append(path, value.OfString(name))
	}
	columns := make([]*trace.Column, len(records))
	for i, record := range records {
		columns[i] = &trace.Column{}
		for k, v := range record.Values {
			for _, name := range path {
				if value.IsSet(v) {
					v = lang.Entry(v, name)
				}
			}
			extend(columns[i], record.States[k], v)
		}
	}
	return columns
}
