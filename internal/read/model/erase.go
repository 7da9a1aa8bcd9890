package model

import (
	"math"

	"github.com/cutmine/cutmine/internal/base/value"
)

// Never is a state that no node reaches.
const Never = math.MaxInt32

// Erase takes all of a member's values away, from one state up to, but without, another.
func Erase(m *Member, from, until int32) {
	for i := range m.columns {
		m.columns[i].erase(from, until)
	}
	m.Points.erase(from, until)
}

func (c *Column) erase(from, until int32) {
	kept := Column{changing: c.changing}
	keep := func(i int, state int32) { Set(&kept, state, c.Values[i], c.site(i)) }
	for i := range c.Index(from-1) + 1 {
		keep(i, c.States[i])
	}
	Set(&kept, from, value.Value{}, nil)
	for i := max(c.Index(until), 0); i < len(c.States) && until != Never; i++ {
		keep(i, max(c.States[i], until))
	}
	*c = kept
}
