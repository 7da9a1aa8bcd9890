package jsontext

// This file makes values of JSON text.
//
// A trace gives a variable's whole value at each change, and most of that is as before:
//
//	"log":[{"Term":1},{"Term":1}]
//	"log":[{"Term":1},{"Term":1},{"Term":2}]
//
// So each string, array and object is first looked up by the hash of its text, and here
// {"Term":1} is decoded once. A new collection is built like the variable's last value,
// so that the two share what they have in common.

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
)

// A Decoder makes values of JSON text. The zero Decoder is ready for use.
type Decoder struct {
	cache      input.Cache
	NumberKeys bool // an object's key that is a number stands for that number
}

// Decode returns the value of text that a Scanner has passed. It shares
// memory with like.
func (c *Decoder) Decode(text []byte, like value.Value) value.Value {
	switch text[0] {
	case 't', 'f':
		return value.OfBool(text[0] == 't')
	case 'n':
		return value.Nil
	case '"', '[', '{':
	default:
		v, _ := input.ParseNumber(text)
		return v
	}
	slot, hash := c.cache.Lookup(text)
	if value.IsSet(slot.Value) {
		return slot.Value
	}
	var v value.Value
	switch text[0] {
	case '"':
		v = value.OfString(string(Unquote(text)))
	case '[':
		v = c.decodeArray(text, like)
	case '{':
		v = c.decodeObject(text, like)
	}
	*slot = input.Slot{Hash: hash, Value: v}
	return v
}

func (c *Decoder) decodeArray(text []byte, like value.Value) value.Value {
	s := Scanner{text: text}
	elems := make([]value.Value, 0, like.Len()+1)
	for first := true; s.More(first, ']'); first = false {
		elems = append(elems, c.decodeElement(s.Value(), like, value.OfInt(int64(len(elems)))))
	}
	return value.OfList(elems, like)
}

func (c *Decoder) decodeObject(text []byte, like value.Value) value.Value {
	s := Scanner{text: text}
	entries := make([]value.Entry, 0, like.Len()+1)
	for first := true; s.More(first, '}'); first = false {
		key := c.Decode(s.Value(), value.Value{})
		if c.NumberKeys {
			key = NumberKey(key)
		}
		s.Peek()
		s.accept(':')
		entries = append(entries, value.Entry{Key: key, Val: c.decodeElement(s.Value(), like, key)})
	}
	return value.OfMap(entries, like)
}

// NumberKey returns the number that a string is the usual spelling of, or else the string.
func NumberKey(key value.Value) value.Value {
	if number, ok := input.ParseNumber([]byte(value.Text(key))); ok && number.String() == value.Text(key) {
		return number
	}
	return key
}

func (c *Decoder) decodeElement(text []byte, parent, key value.Value) value.Value {
	var like value.Value
	if text[0] == '[' || text[0] == '{' {
		like = parent.Get(key)
	}
	return c.Decode(text, like)
}
