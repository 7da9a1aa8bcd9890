package trace

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A textCache remembers the values of recent texts, by their hash. It saves
// decoding a text again, and makes equal values share their memory.
type textCache struct {
	slots      [1 << 14]cachedValue
	numberKeys bool // a JSON object's key that is a number stands for that number
}

type cachedValue struct {
	hash  uint64
	value Value
}

// lookup returns the place for the value of text, which is unset if the caller
// has to supply it.
func (c *textCache) lookup(text []byte) (*cachedValue, uint64) {
	hash := xxhash.Sum64(text)
	slot := &c.slots[hash%uint64(len(c.slots))]
	if slot.hash != hash {
		*slot = cachedValue{}
	}
	return slot, hash
}

// decodeJSON returns the value of text that a jsonScanner has passed. It shares
// memory with like.
func (c *textCache) decodeJSON(text []byte, like Value) Value {
	switch text[0] {
	case 't', 'f':
		return value.OfBool(text[0] == 't')
	case 'n':
		return value.Nil
	case '"', '[', '{':
	default:
		v, _ := parseNumber(text)
		return v
	}
	slot, hash := c.lookup(text)
	if value.IsSet(slot.value) {
		return slot.value
	}
	var v Value
	switch text[0] {
	case '"':
		v = value.OfString(string(unquote(text)))
	case '[':
		v = c.decodeArray(text, like)
	case '{':
		v = c.decodeObject(text, like)
	}
	*slot = cachedValue{hash, v}
	return v
}

func (c *textCache) decodeArray(text []byte, like Value) Value {
	s := jsonScanner{text: text}
	elems := make([]Value, 0, like.Len()+1)
	for first := true; s.more(first, ']'); first = false {
		elems = append(elems, c.decodeElement(s.value(), like, value.OfInt(int64(len(elems)))))
	}
	return value.OfList(elems, like)
}

func (c *textCache) decodeObject(text []byte, like Value) Value {
	s := jsonScanner{text: text}
	entries := make([]value.Entry, 0, like.Len()+1)
	for first := true; s.more(first, '}'); first = false {
		key := c.decodeJSON(s.value(), Value{})
		if c.numberKeys {
			key = numberKey(key)
		}
		s.peek()
		s.accept(':')
		entries = append(entries, value.Entry{Key: key, Val: c.decodeElement(s.value(), like, key)})
	}
	return value.OfMap(entries, like)
}

func numberKey(key Value) Value {
	if number, ok := parseNumber([]byte(value.Text(key))); ok && number.String() == value.Text(key) {
		return number
	}
	return key
}

func (c *textCache) decodeElement(text []byte, parent, key Value) Value {
	var like Value
	if text[0] == '[' || text[0] == '{' {
		like = parent.Get(key)
	}
	return c.decodeJSON(text, like)
}

// parseNumber reads a decimal number. Integers are exact to 64 bits.
func parseNumber(text []byte) (Value, bool) {
	if i, ok := parseShortInt(text); ok {
		return value.OfInt(i), true
	}
	// "9007199254740993.0" is an integer that a float64 would round.
	whole := text
	if before, after, ok := bytes.Cut(text, []byte(".")); ok && len(bytes.Trim(after, "0")) == 0 {
		whole = before
	}
	if len(whole) > 15 && !bytes.ContainsAny(whole, ".eE") {
		if i, err := strconv.ParseInt(string(whole), 10, 64); err == nil {
			return value.OfInt(i), true
		}
		if u, err := strconv.ParseUint(string(whole), 10, 64); err == nil {
			return value.OfUint(u), true
		}
	}
	f, err := strconv.ParseFloat(string(text), 64)
	return value.OfFloat(f), err == nil || errors.Is(err, strconv.ErrRange)
}

// parseShortInt reads an integer that is too short to overflow.
func parseShortInt(text []byte) (int64, bool) {
	negative := len(text) > 0 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	if len(text) == 0 || len(text) > 18 {
		return 0, false
	}
	var n int64
	for _, c := range text {
		if c -= '0'; c > 9 {
			return 0, false
		}
		n = n*10 + int64(c)
	}
	if negative {
		n = -n
	}
	return n, true
}
