package input

import (
	"github.com/cespare/xxhash/v2"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A Cache remembers the values of recent texts, by their hash. It saves
// decoding a text again, and makes equal values share their memory.
type Cache struct {
	slots  []Slot // a power of two
	misses int
}

// A cache grows with its misses, since a folder may hold a thousand short traces.
const fewestSlots, mostSlots = 1 << 8, 1 << 14

// A Slot is the place in a Cache for the value of one text.
type Slot struct {
	Hash  uint64
	Value value.Value
}

// Lookup returns the slot for text, and the text's hash. If the slot's Value is unset,
// the caller decodes the text and stores both.
func (c *Cache) Lookup(text []byte) (*Slot, uint64) {
	if c.misses >= len(c.slots) && len(c.slots) < mostSlots {
		c.slots = make([]Slot, max(4*len(c.slots), fewestSlots))
	}
	hash := xxhash.Sum64(text)
	slot := &c.slots[hash&uint64(len(c.slots)-1)]
	if slot.Hash != hash {
		*slot = Slot{}
		c.misses++
	}
	return slot, hash
}
