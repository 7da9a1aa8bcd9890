// Package vclock keeps vector clocks by hand, for messages that do not travel
// through package net. It speaks GoVector's wire format, so either end of a
// transport may use GoVector instead, and writes GoVector's log, which ShiViz
// draws.
package vclock

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
)

// A Clock counts, for each node, its events that are known to have happened.
// A node that is not in the map has the count 0.
type Clock map[string]uint64

// Before reports whether the event stamped c happened before the event stamped
// d. Two different events of which neither is before the other are concurrent.
func (c Clock) Before(d Clock) bool { return d.covers(c) && !c.covers(d) }

// covers reports whether c knows of every event that d knows of.
func (c Clock) covers(d Clock) bool {
	for node, count := range d {
		if count > c[node] {
			return false
		}
	}
	return true
}

func (c Clock) merge(d Clock) {
	for node, count := range d {
		c[node] = max(c[node], count)
	}
}

// String returns c as it is logged: a JSON object, in the order of the names.
func (c Clock) String() string {
	text := []byte{'{'}
	for i, node := range slices.Sorted(maps.Keys(c)) {
		if i > 0 {
			text = append(text, ", "...)
		}
		name, _ := json.Marshal(node) // any string can be marshalled
		text = strconv.AppendUint(append(append(text, name...), ':'), c[node], 10)
	}
	return string(append(text, '}'))
}
