package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A jsonBatch is some lines of a JSON Lines file, checked and split into their
// parts. One goroutine fills batches while another adds them to the run.
type jsonBatch struct {
	text  []byte
	lines []jsonLine
	parts []jsonPart
}

// full reports whether a line has too many parts. Those of the short lines
// before it count too, and are few beside the limit.
func (b *jsonBatch) full() bool { return len(b.parts) > maxLineParts+jsonBatchSize }

// A jsonLine is one event.
type jsonLine struct {
	number int
	node   []byte
	time   int64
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

const jsonBatchSize = 32 << 10

// A jsonSplitter turns a file into batches.
type jsonSplitter struct {
	file *textfile.File
	torn error // about a line that is cut short, which only the last may be
	done bool
}

// fill replaces the batch's lines with the file's next.
func (p *jsonSplitter) fill(b *jsonBatch) error {
	// Growing bit by bit would leave each line's slices pointing into an old array.
	const shortLine, shortPart = 48, 10
	b.text = slices.Grow(b.text[:0], jsonBatchSize+jsonBatchSize/8)
	b.lines, b.parts = slices.Grow(b.lines[:0], jsonBatchSize/shortLine), slices.Grow(b.parts[:0], jsonBatchSize/shortPart)
	for len(b.text) < jsonBatchSize {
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
		b.text = append(b.text, text...)
		err := b.split(b.text[len(b.text)-len(text):], p.file.Line())
		if errors.Is(err, errCutShort) {
			p.torn = p.file.Errorf("%w", err)
		} else if err != nil {
			return p.file.Errorf("%w", err)
		}
	}
	return nil
}

// split adds one line to the batch.
func (b *jsonBatch) split(text []byte, number int) error {
	s := &jsonScanner{text: text}
	switch s.peek() {
	case '{':
	case '[':
		return errors.New("found a JSON array, want one object a line (jq -c '.[]' converts it)")
	default:
		s.fail("'{': each line is a JSON object")
		return s.err
	}
	line, firstPart := jsonLine{number: number}, len(b.parts)
	if err := b.splitKeys(s, &line); err != nil {
		return err
	}
	if s.peek(); s.pos < len(text) {
		s.fail("the end of the line")
	}
	if s.err != nil {
		return s.err
	}
	if len(line.node) == 0 {
		return errors.New(`the event names no "node"`)
	}
	line.parts = b.parts[firstPart:]
	b.lines = append(b.lines, line)
	return nil
}

// splitKeys splits the object of an event, or if line is nil that of a member.
func (b *jsonBatch) splitKeys(s *jsonScanner, line *jsonLine) error {
	start := len(b.parts)
	for first := true; s.more(first, '}'); first = false {
		key := s.key()
		if s.peek() == 'n' { // null stands for a key left out
			s.value()
			continue
		}
		var err error
		switch string(key) {
		case "state":
			err = b.splitObject(s, statePart, "an object of variables")
		case "unset":
			err = b.splitNames(s, unsetPart)
		case "changing":
			err = b.splitObject(s, changingPart, "an object of true or false for each variable")
		case "role":
			err = b.addName(s.value(), rolePart)
		case "at": // these three bear on the writes, and so go before them
			err = b.insertString(start, s.value(), atPart)
		case "site":
			err = b.insertString(start, s.value(), sitePart)
		case "vars":
			b.parts = slices.Insert(b.parts, start, jsonPart{kind: varsPart, text: s.value()})
		default:
			if err = b.splitEventKey(s, key, line); err == nil && b.full() {
				err = errTooManyParts
			}
		}
		if err != nil && s.err == nil {
			return fmt.Errorf("%q %w", key, err)
		}
	}
	return nil
}

func (b *jsonBatch) splitEventKey(s *jsonScanner, key []byte, line *jsonLine) (err error) {
	if line == nil {
		return errors.New("is not a key of a member")
	}
	switch string(key) {
	case "node":
		line.node, err = jsonName(s.value())
	case "time":
		line.time, err = jsonTime(s.value())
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
		err = b.insertString(len(b.parts), s.value(), labelPart)
	case "idle":
		err = b.addFlag(s.value(), idlePart)
	case "idleBefore":
		err = b.addFlag(s.value(), idleBeforePart)
	case "idleAt":
		b.parts = append(b.parts, jsonPart{kind: idleAtPart, text: s.value()})
	case "recording":
		kind := recordingPart
		if s.peek() != '{' { // a key of the trace's own, such as a name for the run
			kind = unknownPart
		}
		b.parts = append(b.parts, jsonPart{kind, key, s.value()})
	case "unread":
		err = b.addFlag(s.value(), unreadPart)
	case "deferred":
		err = b.addFlag(s.value(), deferredPart)
	case "sampled":
		err = b.addFlag(s.value(), sampledPart)
	default:
		s.value()
		b.parts = append(b.parts, jsonPart{kind: unknownPart, name: key})
	}
	return err
}

func (b *jsonBatch) splitMembers(s *jsonScanner) error {
	if s.peek() != '{' {
		return mustBe("an object", s.value())
	}
	for first := true; s.more(first, '}'); first = false {
		b.parts = append(b.parts, jsonPart{kind: memberPart, name: s.key()})
		if b.full() {
			return errTooManyParts
		}
		if s.peek() != '{' {
			return mustBe("an object of objects", s.value())
		}
		if err := b.splitKeys(s, nil); err != nil {
			return err
		}
	}
	b.parts = append(b.parts, jsonPart{kind: memberPart})
	return nil
}

func (b *jsonBatch) insertString(at int, text []byte, kind partKind) error {
	if !isQuoted(text) {
		return mustBe("a string", text)
	}
	b.parts = slices.Insert(b.parts, at, jsonPart{kind: kind, text: text})
	return nil
}

func (b *jsonBatch) addFlag(text []byte, kind partKind) error {
	if string(text) != "true" && string(text) != "false" {
		return mustBe("true or false", text)
	}
	b.parts = append(b.parts, jsonPart{kind: kind, text: text})
	return nil
}

func (b *jsonBatch) splitObject(s *jsonScanner, kind partKind, want string) error {
	if s.peek() != '{' {
		return mustBe(want, s.value())
	}
	for first := true; s.more(first, '}'); first = false {
		b.parts = append(b.parts, jsonPart{kind, s.key(), s.value()})
		if b.full() {
			return errTooManyParts
		}
	}
	return nil
}

func (b *jsonBatch) splitNames(s *jsonScanner, kind partKind) error {
	if s.peek() != '[' {
		return b.addName(s.value(), kind)
	}
	for first := true; s.more(first, ']'); first = false {
		if err := b.addName(s.value(), kind); err != nil {
			return err
		}
	}
	return nil
}

// addName skips an empty name, which is how a Go struct leaves a key out.
func (b *jsonBatch) addName(text []byte, kind partKind) error {
	name, err := jsonName(text)
	if len(name) > 0 {
		b.parts = append(b.parts, jsonPart{kind: kind, name: name})
	}
	if b.full() {
		return errTooManyParts
	}
	return err
}

// jsonName reads the name of a node, a role or a message. 7 and "7" are one.
func jsonName(text []byte) ([]byte, error) {
	switch {
	case isQuoted(text):
		return unquote(text), nil
	case len(text) > 0 && (text[0] == '-' || text[0]-'0' <= 9):
		return text, nil
	}
	return nil, mustBe("a string or a number", text)
}

func jsonTime(text []byte) (int64, error) {
	bare := text
	if isQuoted(text) {
		bare = unquote(text)
		if len(bare) > len(time.DateOnly) && bare[len(time.DateOnly)] == ' ' { // RFC 3339 allows a space
			bare = bytes.Replace(bare, []byte(" "), []byte("T"), 1)
		}
		var t time.Time
		if t.UnmarshalText(bare) == nil {
			if t.IsZero() {
				return 0, nil
			}
			return t.UnixNano(), nil
		}
		if t, err := time.Parse("2006-01-02T15:04:05Z0700", string(bare)); err == nil { // as strftime writes it
			return t.UnixNano(), nil
		}
	}
	if v, ok := parseNumber(bare); ok {
		if nanos, ok := v.Int(); ok {
			return nanos, nil
		}
	}
	return 0, mustBe("RFC 3339 (2006-01-02T15:04:05Z) or whole Unix nanoseconds", text)
}

func isQuoted(text []byte) bool { return len(text) > 0 && text[0] == '"' }

func mustBe(want string, found []byte) error {
	return fmt.Errorf("must be %s, not %s", want, excerpt(found))
}

// excerpt returns the start of a piece of input, safe to show in a terminal.
func excerpt(text []byte) string {
	const limit = 40
	if len(text) > limit {
		return fmt.Sprintf("%#q", string(bytes.ToValidUTF8(text[:limit], nil))+"…")
	}
	return fmt.Sprintf("%#q", text)
}
