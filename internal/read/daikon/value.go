package daikon

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
)

// A repKind says how a variable's values are written.
type repKind uint8

const (
	noRep repKind = iota
	intRep
	booleanRep
	doubleRep
	hashcodeRep
	stringRep
	repKinds
)

var repNames = [repKinds]string{"", "int", "boolean", "double", "hashcode", "string"}

var repByName = map[string]repKind{
	"int": intRep, "long": intRep, "short": intRep, "boolean": booleanRep, "double": doubleRep, "float": doubleRep,
	"hashcode": hashcodeRep, "address": hashcodeRep, "pointer": hashcodeRep,
	"string": stringRep, "String": stringRep, "java.lang.String": stringRep,
}

func (v *pointVar) setRep(text string) error {
	name, array := strings.CutSuffix(text, "[]")
	v.rep, v.array = repByName[name], array
	if v.rep == noRep {
		return fmt.Errorf("the rep-type of %q %w", v.name, input.MustBe("boolean, int, double, hashcode, string or an array of one", []byte(text)))
	}
	return nil
}

// decode returns the value that text gives a variable. It shares memory with like.
func (d *reader) decode(v *pointVar, text []byte, like value.Value) (value.Value, error) {
	var val value.Value
	var ok bool
	if v.array || v.rep == stringRep {
		val, ok = d.decodeCached(v.rep, v.array, text, like)
	} else {
		val, ok = decodeScalar(v.rep, text)
	}
	if ok {
		return val, nil
	}
	want := "a Daikon " + repNames[v.rep]
	if v.array {
		want += " array"
	}
	return val, fmt.Errorf("the value of %q %w", v.name, input.MustBe(want, text))
}

func (d *reader) decodeCached(rep repKind, array bool, text []byte, like value.Value) (val value.Value, ok bool) {
	cache := &d.caches[rep][0]
	if array {
		cache = &d.caches[rep][1]
	}
	if *cache == nil {
		*cache = new(input.Cache)
	}
	slot, hash := (*cache).Lookup(text)
	if value.IsSet(slot.Value) {
		return slot.Value, true
	}
	switch text = bytes.TrimSpace(text); {
	case isMissing(text), array && string(text) == "null":
		return value.Value{}, true
	case array:
		val, ok = d.decodeArray(rep, text, like)
	case string(text) == "null":
		val, ok = value.Nil, true
	default:
		val, ok = value.OfString(unquoteJava(text)), true
	}
	*slot = input.Slot{Hash: hash, Value: val}
	return val, ok
}

// decodeArray reads `[ 1 2 ]`. An array has no value if an element has none.
func (d *reader) decodeArray(rep repKind, text []byte, like value.Value) (value.Value, bool) {
	if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
		return value.Value{}, false
	}
	elems := make([]value.Value, 0, like.Len()+1)
	for text = bytes.TrimSpace(text[1 : len(text)-1]); len(text) > 0; {
		end := elementEnd(text)
		elem, err := d.decode(&pointVar{rep: rep}, text[:end], value.Value{})
		if !value.IsSet(elem) {
			return value.Value{}, err == nil
		}
		elems, text = append(elems, elem), bytes.TrimSpace(text[end:])
	}
	return value.OfList(elems, like), true
}

func elementEnd(text []byte) int {
	quoted := text[0] == '"'
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case quoted && c == '"':
			return i + 1
		case !quoted && (c == ' ' || c == '\t'):
			return i
		}
	}
	return len(text)
}

func decodeScalar(rep repKind, text []byte) (value.Value, bool) {
	n, ok := input.ParseShortInt(text)
	v := value.OfInt(n)
	if !ok {
		v, ok = decodeWord(text)
		if !ok || !value.IsSet(v) {
			return value.Value{}, ok
		}
	}
	if rep == intRep || rep == doubleRep {
		return v, true
	}
	zero := value.Same(v, value.OfInt(0))
	if rep == booleanRep {
		return value.OfBool(!zero), true
	}
	if zero {
		return value.Nil, true
	}
	return v, true
}

// decodeWord reads any number but a short decimal integer.
func decodeWord(text []byte) (value.Value, bool) {
	switch text = bytes.TrimSpace(text); {
	case string(text) == "null", string(text) == "false":
		return value.OfInt(0), true
	case string(text) == "true":
		return value.OfInt(1), true
	case isMissing(text):
		return value.Value{}, true
	case string(text) == "-nan": // C's printf
		text = text[1:]
	case len(text) > 2 && text[0] == '0' && text[1]|0x20 == 'x':
		u, err := strconv.ParseUint(string(text[2:]), 16, 64)
		return value.OfUint(u), err == nil
	}
	return input.ParseNumber(text)
}

func isMissing(text []byte) bool {
	return string(text) == "nonsensical" || string(text) == "missing" || string(text) == "uninit"
}

// unquoteJava is as forgiving as Daikon: the quotes may be missing, and a
// backslash before anything but an escape is dropped.
func unquoteJava(text []byte) string {
	s := string(text)
	if len(s) >= 2 && s[0] == '"' && s[len(s)-1] == '"' {
		s = s[1 : len(s)-1]
	}
	var out []byte
	for {
		i := strings.IndexByte(s, '\\')
		if i < 0 || i == len(s)-1 {
			return string(append(out, s...))
		}
		out = append(out, s[:i]...)
		if c, _, tail, err := strconv.UnquoteChar(s[i:], '"'); err == nil {
			out, s = utf8.AppendRune(out, c), tail
		} else {
			out, s = append(out, s[i+1]), s[i+2:]
		}
	}
}
