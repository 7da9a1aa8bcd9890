package jsonl

// This file carries through JSON the values that it has no form for: a string that
// is not UTF-8, and a map whose keys are not strings. In a variable that is declared
// "tagged", an object with one of these keys and no other stands for such a value:
//
//	{"#bytes":"8Q=="}             "\xf1"
//	{"#entries":[[true,1]]}       {true: 1}
//
// An export tags only the variables that would otherwise come back changed.

import (
	"encoding/base64"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

var (
	bytesTag   = value.OfString("#bytes")
	entriesTag = value.OfString("#entries")
)

// needsTags reports whether plain JSON would change a value, in a variable that is
// or is not declared to have numbers for keys.
func needsTags(v value.Value, numberKeys bool) bool {
	for key, entry := range v.All() {
		if v.Kind() == value.Map && !isPlainKey(key, numberKeys) || needsTags(entry, numberKeys) {
			return true
		}
	}
	return !utf8.ValidString(value.Text(v))
}

func isPlainKey(key value.Value, numberKeys bool) bool {
	read := value.OfString(value.Bare(key))
	if numberKeys {
		read = jsontext.NumberKey(read)
	}
	return value.Same(key, read) && utf8.ValidString(value.Text(key))
}

// tag returns a value that plain JSON can hold, and that untag turns back into v.
func tag(v value.Value) value.Value {
	if text := value.Text(v); !utf8.ValidString(text) {
		return value.Put(value.EmptyMap, bytesTag, value.OfString(base64.StdEncoding.EncodeToString([]byte(text))))
	}
	if !value.IsCollection(v) {
		return v
	}
	var entries []value.Entry
	plain := !value.IsSet(v.Get(bytesTag)) && !value.IsSet(v.Get(entriesTag))
	for key, entry := range v.All() {
		entries = append(entries, value.Entry{Key: key, Val: tag(entry)})
		plain = plain && (v.Kind() == value.List || isPlainKey(key, false))
	}
	if plain {
		return rebuilt(v.Kind(), entries, value.Value{})
	}
	pairs := make([]value.Value, len(entries))
	for i, e := range entries {
		pairs[i] = value.OfList([]value.Value{tag(e.Key), e.Val}, value.Value{})
	}
	return value.Put(value.EmptyMap, entriesTag, value.OfList(pairs, value.Value{}))
}

// untag returns what a tagged value stands for. It shares memory with like. An
// object that only resembles a tag stays as it is.
func untag(v, like value.Value) value.Value {
	if !value.IsCollection(v) {
		return v
	}
	if encoded := v.Get(bytesTag); v.Len() == 1 && encoded.Kind() == value.String {
		if text, err := base64.StdEncoding.DecodeString(value.Text(encoded)); err == nil {
			return value.OfString(string(text))
		}
	}
	var entries []value.Entry
	if pairs := v.Get(entriesTag); v.Len() == 1 && isListOfPairs(pairs) {
		for _, pair := range pairs.All() {
			key := untag(pair.Get(value.OfInt(0)), value.Value{})
			entries = append(entries, value.Entry{Key: key, Val: untag(pair.Get(value.OfInt(1)), like.Get(key))})
		}
	} else {
		for key, entry := range v.All() {
			entries = append(entries, value.Entry{Key: key, Val: untag(entry, like.Get(key))})
		}
	}
	return rebuilt(v.Kind(), entries, like)
}

func isListOfPairs(v value.Value) bool {
	for _, pair := range v.All() {
		if pair.Kind() != value.List || pair.Len() != 2 {
			return false
		}
	}
	return v.Kind() == value.List
}

// rebuilt returns a list or a map of entries.
func rebuilt(kind value.Kind, entries []value.Entry, like value.Value) value.Value {
	if kind == value.Map {
		return value.OfMap(entries, like)
	}
	elems := make([]value.Value, len(entries))
	for i, e := range entries {
		elems[i] = e.Val
	}
	return value.OfList(elems, like)
}
