package main

import (
	"errors"
	"slices"
)

// A tree is the state that the replicas share. It follows Najafzadeh, Shapiro and
// Eugster, "Co-design and verification of an available file system".
//
// An inode's slices are never changed in place, so maps.Clone copies a tree.
type tree map[inodeID]inode

type inodeID string

const root inodeID = "root"

// An inode is a file or a directory. A removed one is kept, since a concurrent
// update brings it back.
type inode struct {
	dir      bool
	places   register[place]
	contents register[content]
	wanted   register[bool] // the updates that no removal has seen
}

type place struct {
	Parent inodeID
	Name   string
}

type content struct {
	Version version
	Text    string
}

// A version names the operation that made a directory, or wrote a file's text.
type version string

// An effector is what an operation does at every replica. It is applied only
// after all that its origin had applied.
type effector struct {
	Dot   dot
	After vector
	Edits []edit
}

// An edit removes an inode, or else says that it is wanted, and perhaps gives
// it a place or a content.
type edit struct {
	Inode   inodeID
	Remove  bool    `json:",omitzero"`
	Dir     bool    `json:",omitzero"`
	Place   place   `json:",omitzero"`
	Content content `json:",omitzero"`
}

// A register holds what was last assigned to it: one value, or one for each of
// several concurrent operations, in the order of their origins.
type register[T comparable] []assignment[T]

type assignment[T comparable] struct {
	by    dot
	value T
}

// clear drops the values that e's origin had seen.
func (r register[T]) clear(e effector) register[T] {
	return slices.DeleteFunc(slices.Clone(r), func(a assignment[T]) bool { return a.by == e.Dot || e.After.has(a.by) })
}

func (r register[T]) set(e effector, value T) register[T] {
	r = r.clear(e)
	i := 0
	for i < len(r) && r[i].by.Origin < e.Dot.Origin {
		i++
	}
	return slices.Insert(r, i, assignment[T]{e.Dot, value})
}

// get returns the value on which all replicas agree.
func (r register[T]) get() T { return r[0].value }

func (t tree) apply(e effector) {
	for _, ed := range e.Edits {
		n := t[ed.Inode]
		n.dir = n.dir || ed.Dir
		if ed.Remove {
			n.wanted = n.wanted.clear(e)
		} else {
			n.wanted = n.wanted.set(e, true)
		}
		if ed.Place != (place{}) {
			n.places = n.places.set(e, ed.Place)
		}
		if ed.Content != (content{}) {
			n.contents = n.contents.set(e, ed.Content)
		}
		t[ed.Inode] = n
	}
}

var (
	errInsideItself = errors.New("a directory cannot move into itself")
	errMovedAway    = errors.New("it is no longer where it was")
)

// admits is the precondition of an effector. Only moves have one: the merge rules
// of a listing make up for those that the other generators test.
func (t tree) admits(e effector) error {
	for _, ed := range t.moves(e) {
		if slices.Contains(t.ancestry(ed.Place.Parent), ed.Inode) {
			return errInsideItself
		}
		if len(t[ed.Inode].places.clear(e)) > 0 {
			return errMovedAway
		}
	}
	return nil
}

// moves returns the edits that give a new place to an inode that has one.
func (t tree) moves(e effector) (moves []edit) {
	for _, ed := range e.Edits {
		if _, exists := t[ed.Inode]; exists && ed.Place != (place{}) {
			moves = append(moves, ed)
		}
	}
	return moves
}

// ancestry returns an inode, its parent and so on, up to the root or once round a cycle.
func (t tree) ancestry(id inodeID) []inodeID {
	line := []inodeID{id}
	for id != root {
		if id = t[id].places.get().Parent; slices.Contains(line, id) {
			break
		}
		line = append(line, id)
	}
	return line
}

// parents maps each inode that exists to its directory. An update wins over a
// concurrent removal, and brings back the directories above it as well.
func (t tree) parents() map[inodeID]inodeID {
	parents := make(map[inodeID]inodeID, len(t))
	var keep func(inodeID)
	keep = func(id inodeID) {
		if _, kept := parents[id]; !kept && id != root {
			parents[id] = t[id].places.get().Parent
			for _, p := range t[id].places {
				keep(p.value.Parent)
			}
		}
	}
	for id, n := range t {
		if len(n.wanted) > 0 {
			keep(id)
		}
	}
	return parents
}
