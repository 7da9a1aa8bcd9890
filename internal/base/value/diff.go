package value

// This file finds where two collections differ.
//
// Of two roots with different keys, the one of higher priority is missing from the other
// tree, or it would be on top there too. So it is a change, and what lies to its left is
// compared with the other tree's keys before it. That part of the other tree is not cut
// out, which would allocate. It is the same tree with a bound.

import "iter"

// A Change is one key at which two collections differ. The value is unset on
// the side that lacks the key.
type Change struct{ Key, Old, New Value }

// Diff yields the keys at which two collections differ, in order, in time that
// grows with their number. Any other value counts as an empty collection.
func Diff(a, b Value) iter.Seq[Change] { return changes(a, b, false, false) }

// Surplus is Diff, for the keys that a has. A range of keys that it lacks costs little.
func Surplus(a, b Value) iter.Seq[Change] { return changes(a, b, true, false) }

// Conflicts is Diff, for the keys that both have.
func Conflicts(a, b Value) iter.Seq[Change] { return changes(a, b, true, true) }

func changes(a, b Value, needsOld, needsNew bool) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		d := differ{needsOld, needsNew}
		if b.ref == nil || b.ref.edit == nil || b.ref.edit.from != a.root().hash() {
			d.diff(part{top: a.root()}, part{top: b.root()}, yield)
		} else if c := b.ref.edit.Change; d.wants(c) {
			yield(c)
		}
	}
}

// A part is the entries of a tree that lie between the keys of two others. A bound is nil
// if the tree has nothing beyond it.
type part struct{ top, after, before *tree }

// trim goes down to the first entry that lies within the bounds.
func (p part) trim() part {
	for p.top != nil {
		switch {
		case p.after != nil && Compare(p.top.key, p.after.key) <= 0:
			p.top = p.top.right
		case p.before != nil && Compare(p.top.key, p.before.key) >= 0:
			p.top = p.top.left
		default:
			return p
		}
	}
	return p
}

// around returns the parts on either side of an entry's key.
func (p part) around(at *tree) (left, right part) {
	if at == p.top {
		return part{top: at.left, after: p.after}, part{top: at.right, before: p.before}
	}
	return part{p.top, p.after, at}, part{p.top, at, p.before}
}

// A differ says which changes are wanted.
type differ struct{ needsOld, needsNew bool }

func (d differ) wants(c Change) bool {
	return !Same(c.Old, c.New) && d.allows(IsSet(c.Old), IsSet(c.New))
}

func (d differ) allows(hasOld, hasNew bool) bool {
	return (hasOld || !d.needsOld) && (hasNew || !d.needsNew)
}

// diff compares two parts with the same range of keys, and reports whether yield wants more.
func (d differ) diff(a, b part, yield func(Change) bool) bool {
	for a.top != b.top {
		a, b = a.trim(), b.trim()
		x, y := a.top, b.top
		if x.hash() == y.hash() && x.len() == y.len() || !d.allows(x != nil, y != nil) {
			break
		}
		var c Change
		switch {
		case x != nil && y != nil && x.priority == y.priority:
			c = Change{x.key, x.val, y.val}
			if !Same(x.key, y.key) { // their priorities tie by chance
				c.New, y = y.get(x.key), x
			}
		case y == nil || x != nil && x.priority > y.priority:
			c, y = Change{Key: x.key, Old: x.val}, x
		default:
			c, x = Change{Key: y.key, New: y.val}, y
		}
		var aLeft, bLeft part
		aLeft, a = a.around(x)
		bLeft, b = b.around(y)
		if aLeft.top != bLeft.top && !d.diff(aLeft, bLeft, yield) {
			return false
		}
		if d.wants(c) && !yield(c) {
			return false
		}
	}
	return true
}
