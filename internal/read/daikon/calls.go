package daikon

// This file joins each exit of a function to its entry.
//
// Daikon writes the two as samples of different program points, but an invariant such as
// size == orig(size) + 1 needs both. So an entry's values are kept until its exit comes,
// which is known by the call's nonce or else by a stack, and are added to the exit's:
//
//	push:::ENTER    size=2
//	push:::EXIT7    size=3    becomes  size=3, orig(size)=2
//
// A function has a point for each of its return statements. At the end they are combined
// into one, push:::EXIT, with the variables that they all have.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A function joins an entry to its exits.
type function struct {
	name     string
	entry    *point
	exits    []*point // that have samples
	taken    []*point // the exit of each return, in order
	combined bool
}

// calls matches each exit's sample to its entry's, by the nonce of the call or
// else as a stack does.
type calls struct {
	functions map[string]*function
	byNonce   map[string]call
	stack     []call
	spare     [][]value.Value
	orphans   int // exits without an entry
}

type call struct {
	function *function
	values   []value.Value
}

// place finds the function whose entry or exit p is, if it is one.
func (c *calls) place(p *point) {
	name, where, _ := strings.Cut(p.name, ":::")
	switch strings.TrimRight(where, "0123456789") {
	case "ENTER":
		p.kind = entryPoint
	case "EXIT":
		p.kind = exitPoint
	case "THROWS":
		p.kind = throwPoint
	default:
		return
	}
	if c.functions == nil {
		c.functions, c.byNonce = map[string]*function{}, map[string]call{}
	}
	if c.functions[name] == nil {
		c.functions[name] = &function{name: name}
	}
	p.function = c.functions[name]
	if p.kind == entryPoint {
		p.function.entry = p
	}
}

// add keeps an entry's row, or completes an exit's with the entry's.
func (c *calls) add(p *point, nonce []byte) {
	f := p.function
	if p.kind == entryPoint {
		c.enter(call{f, p.row[:p.traced]}, nonce)
		return
	}
	if p.samples == 0 {
		p.addOrigs()
	}
	if p.kind == exitPoint {
		f.taken = append(model.Roomy(f.taken), p)
		if p.samples == 0 {
			f.exits = append(f.exits, p)
		}
	}
	values, ok := c.leave(f, nonce)
	if !ok {
		c.orphans++
		clear(p.row[p.orig:])
		return
	}
	copy(p.row[p.orig:], values)
	c.spare = append(c.spare, values)
}

func (c *calls) enter(entry call, nonce []byte) {
	var kept []value.Value
	if n := len(c.spare) - 1; n >= 0 {
		kept, c.spare = c.spare[n][:0], c.spare[:n]
	}
	entry.values = append(kept, entry.values...)
	if nonce == nil {
		c.stack = append(c.stack, entry)
	} else {
		c.byNonce[string(nonce)] = entry
	}
}

func (c *calls) leave(f *function, nonce []byte) ([]value.Value, bool) {
	if nonce != nil {
		entry := c.byNonce[string(nonce)]
		delete(c.byNonce, string(nonce))
		return entry.values, entry.function == f
	}
	// Calls above the match ended with an exception or a long jump.
	for i, entry := range slices.Backward(c.stack) {
		if entry.function == f {
			c.stack = c.stack[:i]
			return entry.values, true
		}
	}
	return nil, false
}

// addOrigs gives an exit a variable orig(x) for each x of the entry.
func (p *point) addOrigs() {
	entry := p.function.entry
	if entry == nil {
		return
	}
	for _, v := range entry.vars[:entry.traced] {
		// Classes mean something only within one program point.
		v.class = ""
		if i := p.index(v.name); i >= 0 {
			v.class = p.vars[i].class
		}
		v.name = "orig(" + v.name + ")"
		p.vars, p.row = append(p.vars, v), append(p.row, value.Value{})
	}
}

func (p *point) index(name string) int {
	return slices.IndexFunc(p.vars, func(v pointVar) bool { return v.name == name })
}

// combineExits returns a point with the samples of all the function's exits, and
// the variables that they share. It returns nil if the function never returned.
func (f *function) combineExits() *point {
	if len(f.exits) == 0 {
		return nil
	}
	if len(f.exits) == 1 {
		only := *f.exits[0]
		only.name = f.name + exitSuffix
		return &only
	}
	exitOf := make([]int, len(f.taken))
	for i, p := range f.taken {
		exitOf[i] = slices.Index(f.exits, p)
	}
	all := &point{name: f.name + exitSuffix, samples: int32(len(f.taken))}
	for _, v := range f.exits[0].vars {
		var cursors []model.Cursor
		for _, p := range f.exits {
			if i := p.index(v.name); i >= 0 {
				cursors = append(cursors, model.Cursor{Column: &p.columns[i]})
			}
		}
		if len(cursors) < len(f.exits) {
			continue
		}
		var merged model.Column
		states := make([]int32, len(cursors))
		for i, exit := range exitOf {
			states[exit]++
			val, _ := cursors[exit].Advance(states[exit])
			model.Set(&merged, int32(i+1), val, nil)
		}
		all.vars, all.columns = append(all.vars, v), append(all.columns, merged)
	}
	return all
}
