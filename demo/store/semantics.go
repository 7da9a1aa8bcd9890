package main

import "slices"

// A semantics says which operations may be concurrent, and how a move is made.
type semantics string

const (
	sequential  semantics = "sequential"   // one operation at a time
	concurrent  semantics = "concurrent"   // no coordination; moves can break the tree
	fullyAsync  semantics = "fully-async"  // no coordination; a move copies and deletes
	mostlyAsync semantics = "mostly-async" // moves take tokens
)

var allSemantics = []semantics{sequential, concurrent, fullyAsync, mostlyAsync}

// tokens returns those that an operation needs. Of two that need the same one,
// the second must have seen the first.
func (s semantics) tokens(t tree, e effector) (tokens []inodeID) {
	switch s {
	case sequential:
		return []inodeID{root}
	case mostlyAsync:
		for _, move := range t.moves(e) {
			if tokens = append(tokens, move.Inode); t[move.Inode].dir {
				tokens = append(tokens, t.approach(move.Inode, move.Place.Parent)...)
			}
		}
	}
	return tokens
}

// approach returns the destination of a move, and its ancestors below the least
// one that it has in common with the source. Only moving one of these under the
// source can close a cycle.
func (t tree) approach(source, destination inodeID) []inodeID {
	common := t.ancestry(source)
	return slices.DeleteFunc(t.ancestry(destination), func(id inodeID) bool {
		return id != destination && slices.Contains(common, id)
	})
}

func overlap(a, b []inodeID) bool {
	return slices.ContainsFunc(a, func(id inodeID) bool { return slices.Contains(b, id) })
}
