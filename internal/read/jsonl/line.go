package jsonl

// This file checks lines and splits them into parts, which needs nothing of the run.
//
//	{"node":"a","state":{"x":[1],"y":2},"send":"m"}
//
// has the parts (statePart, x, [1]), (statePart, y, 2) and (sendPart, m). Names and values
// stay slices of the line's text, and a batch's memory is used again.

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

// A batch is some lines of a JSON Lines file, checked and split into their
// parts. One goroutine fills batches while another adds them to the run.
type batch struct {
	*dialect
	text  []byte
	lines []jsonLine
	parts []jsonPart
}

// full reports whether a line has too many parts. Those of the short lines
// before it count too, and are few beside the limit.
func (b *batch) full() bool { return len(b.parts) > input.MaxLineParts+batchSize }

// A jsonLine is one event.
type jsonLine struct {
	number int
	node   []byte
	time   stamp
	parts  []jsonPart
}

// A jsonPart is one thing that a line says.
type jsonPart struct {
	kind partKind
	name []byte
	text []byte // JSON
}

type partKind uint8

const (
	memberPart     partKind = iota // what follows is about the member name, or the node's own if nil
	atPart                         // text is the member's program point
	sitePart                       // text is the source line of its writes
	rolePart                       // the member has the role name
	varsPart                       // text declares variables
	statePart                      // the variable name has the value text
	unsetPart                      // the variable name has no value
	changingPart                   // text says whether the variable name is in the middle of a step
	sendPart                       // the message name is sent
	receivePart                    // the message name is received
	afterPart                      // the event follows the send of the message name
	clockPart                      // the clock's entry for the node name is text
	labelPart                      // text describes the event
	idlePart                       // text says whether the node is idle
	idleBeforePart                 // text says whether it was before the event
	idleAtPart                     // text says when it fell idle
	recordingPart                  // text describes the whole run
	unreadPart                     // text says whether the event's sends stay in flight
	deferredPart                   // text says whether the node is Deferred
	sampledPart                    // text says whether the node is Sampled
	unknownPart                    // the line has the key name, which means nothing
)

const batchSize = 32 << 10

// A lineSplitter turns a file into batches.
type lineSplitter struct {
	file *textfile.File
	torn error // about a line that is cut short, which only the last may be
	done bool

	nodeless tally
}

// fill replaces the batch's lines with the file's next.
func (p *lineSplitter) fill(b *batch) error {
	// Growing bit by bit would leave each line's slices pointing into an old array.
	const shortLine, shortPart = 48, 10
	b.text = slices.Grow(b.text[:0], batchSize+batchSize/8)
	b.lines, b.parts = slices.Grow(b.lines[:0], batchSize/shortLine), slices.Grow(b.parts[:0], batchSize/shortPart)
	for len(b.text) < batchSize {
		if !p.file.Scan() {
			p.done = true
			if errors.Is(p.file.Err(), io.ErrUnexpectedEOF) && p.torn == nil && p.file.Line() > 0 {
				p.torn = p.file.Err()
				return nil
			}
			return p.file.Err()
		}
		text := p.file.Bytes()
		if len(text) == 0 || text[0] != '{' || text[len(text)-1] != '}' {
			// A crash can leave zeros at the end, and cat a byte-order mark anywhere.
			text = bytes.TrimPrefix(bytes.TrimRight(text, " \t\x00\x1a"), []byte("\uFEFF"))
			if len(text) == 0 {
				continue
			}
		}
		if p.torn != nil {
			return p.torn
		}
		if b.isChatter(text) {
			p.nodeless.add(p.file.Line())
			continue
		}
		b.text = append(b.text, text...)
		err := b.split(b.text[len(b.text)-len(text):], p.file.Line())
		switch {
		case errors.Is(err, jsontext.ErrCutShort):
			p.torn = p.file.Errorf("%w", err)
		case errors.Is(err, errNoNode) && b.logged:
			p.nodeless.add(p.file.Line())
		case errors.Is(err, errNoNode):
			return p.file.Errorf("%w %q; if another key names it, give --node-key", err, b.NodeKey)
		case err != nil:
			return p.file.Errorf("%w", err)
		}
	}
	return nil
}

var errNoNode = errors.New("the event names no")

// split adds one line to the batch.
func (b *batch) split(text []byte, number int) error {
	s := new(jsontext.Scan(text))
	switch s.Peek() {
	case '{':
	case '[':
		return errors.New("found a JSON array, want one object a line (jq -c '.[]' converts it)")
	default:
		s.Fail("'{': each line is a JSON object")
		return s.Err
	}
	line, firstPart := jsonLine{number: number}, len(b.parts)
	if err := b.splitKeys(s, &line); err != nil {
		if b.logged && glanceAt(text, b.NodeKey).node == nil { // it is no event, so its keys are its own affair
			b.parts, err = b.parts[:firstPart], errNoNode
		}
		return err
	}
	s.End("the end of the line")
	if s.Err != nil {
		return s.Err
	}
	if len(line.node) == 0 {
		b.parts = b.parts[:firstPart]
		return errNoNode
	}
	line.parts = b.parts[firstPart:]
	b.lines = append(b.lines, line)
	return nil
}

// splitKeys splits the object of an event, or if line is nil that of a member.
func (b *batch) splitKeys(s *jsontext.Scanner, line *jsonLine) error {
	start := len(b.parts)
	for first := true; s.More(first, '}'); first = false {
		key := s.Key()
		var err error
		switch {
		case line != nil && string(key) == b.NodeKey:
			err = line.setNode(s.Value())
		case line != nil && string(key) == cmp.Or(b.timeKey, "time"):
			err = b.setTime(line, s.Value())
		case line != nil && !b.hasItsMeaning(key, s.Peek()):
			b.splitFlat(key, s.Value(), start)
		case s.Peek() == 'n': // null stands for a key left out
			s.Value()
		default:
			err = b.splitKey(s, key, line, start)
		}
		if err == nil && b.full() {
			err = input.ErrTooManyParts
		}
		if err != nil && s.Err == nil {
			return fmt.Errorf("%q %w", key, err)
		}
	}
	return nil
}

func (line *jsonLine) setNode(text []byte) (err error) {
	if string(text) != "null" {
		line.node, err = jsonName(text)
	}
	return err
}

// setTime keeps a logger's own time, which comes before any that the program gives that name.
func (b *batch) setTime(line *jsonLine, text []byte) (err error) {
	if string(text) != "null" && (b.nested || line.time.form == absent) {
		line.time, err = parseStamp(text, b.TimeUnit)
	}
	return err
}

// splitKey splits a key of the format. The parts of its object begin at start.
func (b *batch) splitKey(s *jsontext.Scanner, key []byte, line *jsonLine, start int) error {
	switch string(key) {
	case "state":
		return b.splitObject(s, statePart, "an object of variables")
	case "unset":
		return b.splitNames(s, unsetPart)
	case "changing":
		return b.splitObject(s, changingPart, "an object of true or false for each variable")
	case "role":
		return b.addName(s.Value(), rolePart)
	case "at": // these three bear on the writes, and so go before them
		return b.insertString(start, s.Value(), atPart)
	case "site":
		return b.insertString(start, s.Value(), sitePart)
	case "vars":
		b.parts = slices.Insert(b.parts, start, jsonPart{kind: varsPart, text: s.Value()})
		return nil
	}
	return b.splitEventKey(s, key, line)
}

func (b *batch) splitEventKey(s *jsontext.Scanner, key []byte, line *jsonLine) (err error) {
	if line == nil {
		return errors.New("is not a key of a member")
	}
	switch string(key) {
	case "send":
		err = b.splitNames(s, sendPart)
	case "recv":
		err = b.splitNames(s, receivePart)
	case "after":
		err = b.splitNames(s, afterPart)
	case "clock":
		err = b.splitObject(s, clockPart, "an object of a count for each node")
	case "members":
		err = b.splitMembers(s)
	case "label":
		err = b.insertString(len(b.parts), s.Value(), labelPart)
	case "idle":
		err = b.addFlag(s.Value(), idlePart)
	case "idleBefore":
		err = b.addFlag(s.Value(), idleBeforePart)
	case "idleAt":
		b.parts = append(b.parts, jsonPart{kind: idleAtPart, text: s.Value()})
	case "recording":
		kind := recordingPart
		if s.Peek() != '{' { // a key of the trace's own, such as a name for the run
			kind = unknownPart
		}
		b.parts = append(b.parts, jsonPart{kind, key, s.Value()})
	case "unread":
		err = b.addFlag(s.Value(), unreadPart)
	case "deferred":
		err = b.addFlag(s.Value(), deferredPart)
	case "sampled":
		err = b.addFlag(s.Value(), sampledPart)
	default:
		s.Value()
		b.parts = append(b.parts, jsonPart{kind: unknownPart, name: key})
	}
	return err
}

func (b *batch) splitMembers(s *jsontext.Scanner) error {
	if s.Peek() != '{' {
		return input.MustBe("an object", s.Value())
	}
	for first := true; s.More(first, '}'); first = false {
		b.parts = append(b.parts, jsonPart{kind: memberPart, name: s.Key()})
		if b.full() {
			return input.ErrTooManyParts
		}
		if s.Peek() != '{' {
			return input.MustBe("an object of objects", s.Value())
		}
		if err := b.splitKeys(s, nil); err != nil {
			return err
		}
	}
	b.parts = append(b.parts, jsonPart{kind: memberPart})
	return nil
}

func (b *batch) insertString(at int, text []byte, kind partKind) error {
	if !isQuoted(text) {
		return input.MustBe("a string", text)
	}
	b.parts = slices.Insert(b.parts, at, jsonPart{kind: kind, text: text})
	return nil
}

func (b *batch) addFlag(text []byte, kind partKind) error {
	if string(text) != "true" && string(text) != "false" {
		return input.MustBe("true or false", text)
	}
	b.parts = append(b.parts, jsonPart{kind: kind, text: text})
	return nil
}

func (b *batch) splitObject(s *jsontext.Scanner, kind partKind, want string) error {
	if s.Peek() != '{' {
		return input.MustBe(want, s.Value())
	}
	for first := true; s.More(first, '}'); first = false {
		b.parts = append(b.parts, jsonPart{kind, s.Key(), s.Value()})
		if b.full() {
			return input.ErrTooManyParts
		}
	}
	return nil
}

func (b *batch) splitNames(s *jsontext.Scanner, kind partKind) error {
	if s.Peek() != '[' {
		return b.addName(s.Value(), kind)
	}
	for first := true; s.More(first, ']'); first = false {
		if err := b.addName(s.Value(), kind); err != nil {
			return err
		}
	}
	return nil
}

// addName skips an empty name, which is how a Go struct leaves a key out.
func (b *batch) addName(text []byte, kind partKind) error {
	name, err := jsonName(text)
	if len(name) > 0 {
		b.parts = append(b.parts, jsonPart{kind: kind, name: name})
	}
	if b.full() {
		return input.ErrTooManyParts
	}
	return err
}

// jsonName reads the name of a node, a role or a message. 7 and "7" are one.
func jsonName(text []byte) ([]byte, error) {
	switch {
	case isQuoted(text):
		return jsontext.Unquote(text), nil
	case len(text) > 0 && (text[0] == '-' || text[0]-'0' <= 9):
		return text, nil
	}
	return nil, input.MustBe("a string or a number", text)
}

func isQuoted(text []byte) bool { return len(text) > 0 && text[0] == '"' }
