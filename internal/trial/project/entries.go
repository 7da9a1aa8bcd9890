package project

// This file flattens TOML into entries that know their lines.
//
// A decoder forgets where each value stood, but a mistake in a hint may show only once
// a run is read. So the syntax tree is walked, and these all become the same entry:
//
//	[roles.raft]       roles.raft.identity = "id"       roles = { raft = { identity = "id" } }
//	identity = "id"

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// An entry is a value, or the opening of a table.
type entry struct {
	key   []string // from the top of the file
	place string
	kind  unstable.Kind // Table for an inline table too

	strings    []Setting // the value if it is a string, or the strings in its list
	allStrings bool      // it has nothing else
}

// oneString returns the value of a key of so many parts, which takes a string.
func (e entry) oneString(depth int) (Setting, error) {
	name := e.key[depth-1]
	if len(e.key) > depth || e.kind != unstable.String {
		return Setting{}, fmt.Errorf("%s takes a string", name)
	}
	if strings.TrimSpace(e.strings[0].Text) == "" {
		return Setting{}, fmt.Errorf("%s is empty; leave it out", name)
	}
	return e.strings[0], nil
}

func readEntries(path string) ([]entry, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	// The decoder finds what the parser does not, such as a key that is given twice.
	if err := toml.Unmarshal(text, new(map[string]any)); err != nil {
		return nil, syntaxError(path, text, err)
	}
	f := &flattener{path: path}
	f.parser.Reset(text)
	var table []string
	for f.parser.NextExpression() {
		if n := f.parser.Expression(); n.Kind == unstable.KeyValue {
			f.addValue(table, n)
		} else {
			e := f.entry(nil, n)
			table, f.entries = e.key, append(f.entries, e)
		}
	}
	return f.entries, f.parser.Error()
}

func syntaxError(path string, text []byte, err error) error {
	cause := textfile.Printable(strings.TrimPrefix(err.Error(), "toml: "))
	syntax, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: invalid TOML: %s", path, cause)
	}
	line, column := syntax.Position()
	// Of a character that was pasted from a web page, the decoder names only the first byte.
	if lines := bytes.Split(text, []byte("\n")); line <= len(lines) && column <= len(lines[line-1]) {
		if r, size := utf8.DecodeRune(lines[line-1][column-1:]); size > 1 {
			cause = fmt.Sprintf("unexpected %q in column %d; outside a string, type plain spaces and straight quotes", r, column)
		}
	}
	return fmt.Errorf("%s:%d: invalid TOML: %s", path, line, cause)
}

// readText returns a file as TOML wants it, however it was saved.
func readText(path string) ([]byte, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var text []byte
	for file.Scan() {
		text = append(append(text, file.Bytes()...), '\n')
	}
	return text, file.Err()
}

type flattener struct {
	path    string
	parser  unstable.Parser
	entries []entry
}

func (f *flattener) place(n *unstable.Node) string {
	return fmt.Sprintf("%s:%d", f.path, f.parser.Shape(n.Raw).Start.Line)
}

// entry returns the entry of a node that has a key, without its value.
func (f *flattener) entry(table []string, n *unstable.Node) entry {
	e := entry{key: slices.Clone(table), kind: n.Kind}
	for parts := n.Key(); parts.Next(); {
		e.key, e.place = append(e.key, string(parts.Node().Data)), f.place(parts.Node())
	}
	return e
}

func (f *flattener) addValue(table []string, pair *unstable.Node) {
	e, value := f.entry(table, pair), pair.Value()
	e.kind = value.Kind
	switch value.Kind {
	case unstable.InlineTable:
		e.kind = unstable.Table
		f.entries = append(f.entries, e)
		for pairs := value.Children(); pairs.Next(); {
			f.addValue(e.key, pairs.Node())
		}
		return
	case unstable.String:
		e.strings, e.allStrings = []Setting{{string(value.Data), e.place}}, true
	case unstable.Array:
		e.allStrings = true
		for elements := value.Children(); elements.Next(); {
			if n := elements.Node(); n.Kind == unstable.String {
				e.strings = append(e.strings, Setting{string(n.Data), f.place(n)})
			} else {
				e.allStrings = false
			}
		}
	}
	f.entries = append(f.entries, e)
}
