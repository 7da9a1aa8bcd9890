package binlog

// This file applies a log's writes to values.
//
// A write has only what changed: the keys that lead into the variable, and the new part.
// For n.peers["b"].next = 7 the keys are "b" and next, and the part is 7. The decoder
// follows the keys into the variable's last value and replaces what is there, so the new
// value shares the rest with the old. If the keys lead through something that is not
// known, the variable loses its value.

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A logDecoder applies the writes of a log that has been scanned, and so is sound.
type logDecoder struct {
	logCursor
	texts []string
	names map[uint64]value.Value // the values that are made of a text, once met, by text and tag

	// referenceTo returns what stands for a member, by its index. It is nil where only keys are read.
	referenceTo func(member int) value.Value

	// hashed says whether the last write held a hash outside any struct.
	hashed bool

	// records says whether it held a struct.
	records bool

	// lost says why the last write took the variable's value away, if it was lost.
	lost string
}

// write returns what the write at an offset makes of a variable, and its site.
func (d *logDecoder) write(at uint64, old value.Value) (value.Value, *string) {
	d.at, d.hashed, d.records, d.lost = int(at), false, false, ""
	site := &d.texts[d.number()-1]
	return d.below(old, d.count()), site
}

// below follows the given number of keys into old, and replaces what is there.
func (d *logDecoder) below(old value.Value, keys int) value.Value {
	if keys == 0 {
		return d.value(old)
	}
	if _, omitted := value.Omitted(old); omitted {
		return old
	}
	if !value.IsCollection(old) {
		return value.Value{} // a part of what is not known
	}
	key, inStruct := d.key()
	part := old.Get(key)
	if old.Kind() == value.List && !value.IsSet(part) {
		return value.Value{}
	}
	part = d.below(part, keys-1)
	d.hashed = d.hashed && !inStruct
	switch {
	case value.IsSet(part):
		return value.Put(old, key, part)
	case keys == 1 && old.Kind() == value.Map:
		return value.Delete(old, key)
	}
	return value.Value{}
}

func (d *logDecoder) key() (key value.Value, isField bool) {
	hashed, isField := d.hashed, d.input[d.at] == logformat.Name || d.input[d.at] == logformat.Embedded
	key = d.value(value.Value{})
	d.hashed = hashed
	return key, isField
}

// value decodes a value that takes the place of old.
func (d *logDecoder) value(old value.Value) value.Value {
	switch tag := d.byte(); tag {
	case logformat.Nil:
		return value.Nil
	case logformat.False, logformat.True:
		return value.OfBool(tag == logformat.True)
	case logformat.Int:
		zigzag := d.number()
		return value.OfInt(int64(zigzag>>1) ^ -int64(zigzag&1))
	case logformat.Uint:
		return value.OfUint(d.number())
	case logformat.Float:
		return value.OfFloat(math.Float64frombits(binary.LittleEndian.Uint64(d.bytes(8))))
	case logformat.String:
		return value.OfString(d.string())
	case logformat.Hash:
		d.hashed = true
		return value.OfHash(binary.LittleEndian.Uint64(d.bytes(8)))
	case logformat.Identity:
		d.hashed = true
		return value.OfOmitted("the address " + strconv.FormatUint(binary.LittleEndian.Uint64(d.bytes(8)), 16))
	case logformat.Name, logformat.Embedded, logformat.Omitted:
		d.records = d.records || tag == logformat.Name
		return d.ofText(tag, d.number())
	case logformat.Reference:
		if member := int(d.number()) - 1; d.referenceTo != nil {
			return d.referenceTo(member)
		}
	case logformat.Lost:
		d.lost = d.texts[d.number()-1]
	case logformat.List:
		return value.OfList(d.elements(), old)
	case logformat.Splice:
		from, to, added := d.number(), d.number(), d.elements()
		if old.Kind() != value.List || from > to || to > uint64(old.Len()) {
			return value.Value{}
		}
		list := value.Slice(old, int(from), int(to))
		for _, elem := range added {
			list = value.Append(list, elem)
		}
		return list
	case logformat.Map:
		var entries []value.Entry
		for !d.take(logformat.End) {
			hashed := d.hashed
			key, isField := d.key()
			entries = append(entries, value.Entry{Key: key, Val: d.value(value.Value{})})
			d.hashed = hashed || d.hashed && !isField
		}
		return value.OfMap(entries, old)
	}
	return value.Value{}
}

func (d *logDecoder) ofText(tag byte, text uint64) value.Value {
	key := text<<8 | uint64(tag)
	v, ok := d.names[key]
	if ok {
		return v
	}
	if tag == logformat.Omitted {
		v = value.OfOmitted(d.texts[text-1])
	} else {
		v = value.OfField(d.texts[text-1], tag == logformat.Embedded)
	}
	if d.names == nil {
		d.names = map[uint64]value.Value{}
	}
	d.names[key] = v
	return v
}

// path returns the keys of the write at an offset, each with those before it, as
// the log has them. The first is "", for the variable itself.
func (d *logDecoder) path(at uint64) []string {
	d.at = int(at)
	d.number()
	keys := d.count()
	prefixes, start := make([]string, 1, keys+1), d.at
	for range keys {
		d.value(value.Value{})
		prefixes = append(prefixes, string(d.input[start:d.at]))
	}
	return prefixes
}

func (d *logDecoder) elements() []value.Value {
	elems := make([]value.Value, d.count())
	for i := range elems {
		elems[i] = d.value(value.Value{})
	}
	return elems
}

func (p *process) newDecoder() logDecoder {
	return logDecoder{logCursor: logCursor{input: p.data}, texts: p.texts}
}
