package jsonl

// This file splits the keys that loggers write: those of log/slog, zap, logrus and zerolog,
// and the variables that lie beside them.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

// hasItsMeaning reports whether a key means what it does in a trace, given the first
// byte of its value. A program that logs "state":"leader" or "clock":7 has not heard of ours.
func (d *dialect) hasItsMeaning(key []byte, first byte) bool {
	if d.nested {
		return !d.logged || !isLoggersKey(key)
	}
	switch string(key) {
	case "state":
		return first == '[' && !d.logged // which is a mistake
	case "role":
		return !d.logged || !d.roleChanges
	case "send", "recv", "unset":
		return !d.logged || first != '{' && !isFlag(first)
	case "at", "label":
		return !d.logged || first == '"'
	case "clock":
		return !d.logged || first == '{'
	case "idle":
		return !d.logged || isFlag(first)
	case "after", "changing", "deferred", "idleAt", "idleBefore", "members", "recording", "sampled", "site", "unread", "vars":
		return !d.logged
	}
	return false
}

func isFlag(first byte) bool { return first == 't' || first == 'f' }

// isLoggersKey reports whether a key tells of the line itself, and not of the node.
func isLoggersKey(key []byte) bool {
	switch string(key) {
	case "msg", "message", "level", "severity", "logger", "caller", "func", "function", "stack", "stacktrace":
		return true
	}
	return false
}

// splitFlat splits a key that does not have its meaning. The line's parts begin at start.
func (b *batch) splitFlat(key, text []byte, start int) {
	if len(text) == 0 {
		return // the scanner has failed
	}
	if site := b.siteIn(key, text); site != nil {
		b.parts = slices.Insert(b.parts, start, jsonPart{kind: sitePart, text: site})
		return
	}
	switch {
	case !b.logged:
		b.parts = append(b.parts, jsonPart{kind: unknownPart, name: key}, jsonPart{statePart, key, text})
	case !isLoggersKey(key):
		b.parts = append(b.parts, jsonPart{statePart, key, text})
	case isQuoted(text) && (string(key) == "msg" || string(key) == "message"):
		b.parts = slices.Insert(b.parts, start, jsonPart{kind: labelPart, text: text})
	}
}

var quotedSourceLine = pattern.Lazy(`\.go:\d+"$`)

// siteIn returns the source line that made a line of a flat log, as JSON, if this key gives it.
func (d *dialect) siteIn(key, text []byte) []byte {
	if d.nested || !d.logged {
		return nil
	}
	switch string(key) {
	case "caller", "file": // the second is logrus's
		if quotedSourceLine().Match(text) {
			return text
		}
	case "source":
		var source struct {
			File string
			Line int
		}
		if text[0] == '{' && json.Unmarshal(text, &source) == nil && source.Line > 0 {
			return jsontext.Object(nil).Quote(fmt.Sprintf("%s:%d", source.File, source.Line))
		}
	}
	return nil
}

// isChatter reports whether a line is one that a logger's file may have, though it is no JSON,
// such as a line of a panic. One that names a node is sooner a damaged event.
func (d *dialect) isChatter(text []byte) bool {
	return d.logged && !beginsWithObject(text) && !bytes.Contains(text, []byte(`"`+d.NodeKey+`"`))
}

// A tally counts the lines that name no node.
type tally struct{ count, first int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.first = line
	}
}

func (j *reader) warnOfNodeless(file string, lines tally) {
	if lines.count > 0 {
		j.nodeless = true
		j.Warn("%s:%d: left out %s without a %q", file, lines.first, page.Counted(lines.count, "line"), j.NodeKey)
	}
}
