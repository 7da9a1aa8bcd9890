package lang

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// acyclic reports whether no parent links go round. They are a map, or a list
// of [child, parent]. One who is its own parent is a root.
func acyclic(links value.Value) bool {
	parents := map[uint64][]uint64{}
	for child, parent := range links.All() {
		if links.Kind() == value.List {
			child, parent = Entry(parent, value.OfInt(0)), Entry(parent, value.OfInt(1))
		} else {
			parent = asKey(parent, child)
		}
		if !value.Same(child, parent) {
			parents[value.Hash(child)] = append(parents[value.Hash(child)], value.Hash(parent))
		}
	}
	open := map[uint64]bool{} // false once left
	var loops func(uint64) bool
	loops = func(child uint64) bool {
		if isOpen, seen := open[child]; seen {
			return isOpen
		}
		open[child] = true
		open[child] = slices.ContainsFunc(parents[child], loops)
		return open[child]
	}
	for child := range parents {
		if loops(child) {
			return false
		}
	}
	return true
}

// asKey returns a map's entry as a key of the sort that its child is. JSON spells numbers as strings there.
func asKey(parent, child value.Value) value.Value {
	if parent.Kind() == value.Int && child.Kind() == value.String {
		return value.OfString(parent.String())
	}
	return parent
}

// acyclic is the function of that name, for the operation e. Its anchor is the last large map that was.
func (env *Env) acyclic(e *Expr, links value.Value) bool {
	if links.Kind() != value.Map || !IsLarge(links) {
		return acyclic(links)
	}
	a := recall(&env.remembered().anchors, e)
	if !staysAcyclic(a.x, links) && !acyclic(links) {
		return false
	}
	a.x = links
	return true
}

// staysAcyclic reports whether each link that is new since an acyclic map soon leads to a root.
func staysAcyclic(old, links value.Value) bool {
	const stepsPerLink = 4 // beyond which to search them all is quicker
	steps := stepsPerLink * links.Len()
	for d := range value.Surplus(links, old) {
		for child, parent := d.Key, asKey(d.Old, d.Key); value.IsSet(parent) && !value.Same(child, parent); steps-- {
			if steps == 0 {
				return false
			}
			child, parent = parent, asKey(links.Get(parent), parent)
		}
	}
	return true
}
