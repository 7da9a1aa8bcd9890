package binlog

// This file gives the members of a recorded process their program points.

import (
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// An attention is what a process, or a node within one, has been busy with.
type attention struct {
	heard   origin                 // since it was last idle
	mixed   bool                   // it has heard from another source too
	written map[*model.Member]bool // since it last received
}

// attend returns the attention of an inner node, or for 0 that of the whole process.
func (l *life) attend(node int32) *attention {
	if l.attention[node] == nil {
		l.attention[node] = &attention{written: map[*model.Member]bool{}}
	}
	return l.attention[node]
}

// rest notes that it is idle. It may be nil.
func (a *attention) rest() {
	if a != nil {
		a.heard, a.mixed = origin{}, false
	}
}

// wrote makes a function the program point of a member, if it is the first to
// write that since a message.
func (a *attention) wrote(m *model.Member, state int32, function value.Value) {
	if a.written[m] && value.IsSet(model.Last(&m.Points)) {
		return
	}
	a.written[m] = true
	if a.mixed {
		function = model.NoFunction
	}
	model.Set(&m.Points, state, function, nil)
}

// An origin is where a process receives from.
type origin struct {
	socket *endpoint
	peer   logformat.Address
}

// received clears the program points, so that the next are what a message led to.
func (a *attention) received(from origin, state int32) {
	a.heard, a.mixed = from, a.mixed || a.heard != origin{} && a.heard != from
	for m := range a.written {
		if value.IsSet(model.Last(&m.Points)) {
			model.Set(&m.Points, state, model.NoFunction, nil)
		}
	}
	clear(a.written)
}

func (r *replayer) function(site *string) value.Value {
	if _, ok := r.functions[site]; !ok {
		_, name, _ := strings.Cut(*site, logformat.InFunction)
		r.functions[site] = value.OfString(name)
	}
	return r.functions[site]
}
