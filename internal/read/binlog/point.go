package binlog

// This file gives the members of a recorded process their program points.

import (
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// wrote makes a function the program point of a member, if it is the first to
// write that since a message.
func (l *life) wrote(m *model.Member, state int32, function value.Value) {
	if l.written[m] && value.IsSet(model.Last(&m.Points)) {
		return
	}
	l.written[m] = true
	if l.mixed {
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
func (l *life) received(from origin, state int32) {
	l.heard, l.mixed = from, l.mixed || l.heard != origin{} && l.heard != from
	for m := range l.written {
		if value.IsSet(model.Last(&m.Points)) {
			model.Set(&m.Points, state, model.NoFunction, nil)
		}
	}
	clear(l.written)
}

func (r *replayer) function(site *string) value.Value {
	if _, ok := r.functions[site]; !ok {
		_, name, _ := strings.Cut(*site, logformat.InFunction)
		r.functions[site] = value.OfString(name)
	}
	return r.functions[site]
}
