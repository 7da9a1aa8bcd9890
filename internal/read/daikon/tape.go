package daikon

// This file keeps a column small while it grows.
//
// Most changes are of an integer, by a little, a few states after the last. So a tape
// holds only the differences, as varints:
//
//	state 1: 7      2, +7
//	state 4: 9      6, +2
//	state 5: "x"    3          and "x" in others

import (
	"encoding/binary"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A tape holds a column while it grows, in about a tenth of the space and
// mostly without pointers. A wide Daikon trace has tens of millions of changes,
// and as columns, copying and collecting them took longer than parsing.
type tape struct {
	// For each change, the states since the one before, doubled. If that is made
	// odd the value is the next of others, and if not an integer's change follows.
	varints []byte
	others  []value.Value

	len   int
	state int32
	base  int64 // the last integer
}

func (t *tape) push(state int32, v value.Value) {
	gap := uint64(state-t.state) << 1
	if i, ok := v.Int(); ok {
		t.varints = binary.AppendVarint(binary.AppendUvarint(t.varints, gap), i-t.base)
		t.base = i
	} else {
		t.varints, t.others = binary.AppendUvarint(t.varints, gap|1), append(model.Roomy(t.others), v)
	}
	t.state = state
	t.len++
}

// unwind fills a column of the tape's length.
func (t *tape) unwind(c model.Column) {
	rest, others := t.varints, t.others
	var state int32
	var base int64
	for i := range c.States {
		gap, n := binary.Uvarint(rest)
		state += int32(gap >> 1)
		c.States[i] = state
		if gap&1 == 1 {
			c.Values[i], others, rest = others[0], others[1:], rest[n:]
			continue
		}
		change, m := binary.Varint(rest[n:])
		base += change
		c.Values[i], rest = value.OfInt(base), rest[n+m:]
	}
}

// unwindAll returns the tapes as columns.
func unwindAll(tapes []tape) []model.Column {
	total := 0
	for i := range tapes {
		total += tapes[i].len
	}
	states, values := make([]int32, total), make([]value.Value, total)
	columns := make([]model.Column, len(tapes))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range tapes {
		n := tapes[i].len
		columns[i], states, values = model.Column{States: states[:n:n], Values: values[:n:n]}, states[n:], values[n:]
		const worthAGoroutine = 1 << 14
		if n < worthAGoroutine {
			tapes[i].unwind(columns[i])
			continue
		}
		workers.Go(func() error {
			tapes[i].unwind(columns[i])
			return nil
		})
	}
	_ = workers.Wait()
	return columns
}
