package jsonl

// This file finds out what kind of file the lines are from.
//
//	{"node":"n1","state":{"term":2}}                        a trace
//	{"level":"info","msg":"voted","node":"n1","term":2}     a flat log
//
// One line cannot tell, since a trace's line may have no state and a stray key. So the
// files of a run are looked through before they are read. They are flat if no line has
// a "state" object. That costs a trace nothing, since its first line usually has one.

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

// A dialect says what the keys of a run's lines mean.
type dialect struct {
	input.Syntax
	nested      bool   // the variables are in "state", and not beside the node's name
	logged      bool   // a logger wrote the lines, with keys of its own and lines about other things
	roleChanges bool   // so "role" is no kind of node but a variable, as in "role":"leader"
	timeKey     string // or "" for "time"

	roles map[string]string // by node
}

const defaultNodeKey = "node"

func newDialect(syntax input.Syntax) *dialect {
	syntax.NodeKey = cmp.Or(syntax.NodeKey, defaultNodeKey)
	return &dialect{Syntax: syntax, roles: map[string]string{}}
}

// timeKeys are those of slog, logrus and zerolog, of zap, and of log collectors.
var timeKeys = []string{"time", "ts", "timestamp", "@timestamp"}

// survey learns from a file's lines. It leaves their faults to the reading.
func (d *dialect) survey(f *textfile.File) {
	for !d.nested && f.Scan() {
		line := glanceAt(f.Bytes(), d.NodeKey)
		d.nested, d.logged = line.nested, d.logged || line.logged
		if line.node == nil {
			continue
		}
		d.timeKey = cmp.Or(d.timeKey, line.dateKey)
		if line.nested && (line.hasTime || !d.logged) { // a trace's other keys are its own affair
			d.timeKey = "time"
		}
		if line.role != nil && !d.roleChanges && len(d.roles) < input.MaxNodes {
			earlier, known := d.roles[string(line.node)]
			d.roleChanges, d.roles[string(line.node)] = known && earlier != string(line.role), string(line.role)
		}
	}
}

// A glance is what one line shows of its dialect.
type glance struct {
	node, role     []byte
	nested, logged bool
	hasTime        bool
	dateKey        string // the first of timeKeys that has a date
}

func glanceAt(text []byte, nodeKey string) (g glance) {
	s := jsontext.Scan(bytes.TrimPrefix(text, []byte("\uFEFF")))
	if s.Peek() != '{' {
		return g
	}
	best := len(timeKeys)
	for first := true; s.More(first, '}'); first = false {
		key, val := string(s.Key()), s.Value()
		if s.Err != nil {
			break
		}
		switch key {
		case nodeKey:
			g.node = val
		case "role":
			g.role, _ = jsonName(val)
		case "state":
			g.nested = g.nested || val[0] == '{'
		case "members":
			g.nested = g.nested || val[0] == '{' && bytes.Contains(val, []byte(`"state"`))
		case "msg", "message", "level":
			g.logged = g.logged || isQuoted(val)
		}
		g.hasTime = g.hasTime || key == "time"
		if i := slices.Index(timeKeys, key); i >= 0 && i < best && isDate(val) {
			best, g.dateKey = i, key
		}
	}
	return g
}

// Claims looks for a line with the key "node", among others that may be damaged.
func Claims(head []byte) bool { return NamesNode(head, defaultNodeKey) }

// NamesNode is Claims for any key. A logger may write many lines before the first that has it.
func NamesNode(head []byte, key string) bool {
	const linesToTry = 10
	if !beginsWithObject(head) {
		return false
	}
	for i, line := range input.FirstLines(head, len(head)) {
		if g := glanceAt([]byte(line), key); g.node != nil && (i < linesToTry || g.logged) {
			return true
		}
	}
	return false
}

// Resembles reports whether a file that begins with head was probably meant as JSON Lines.
func Resembles(head []byte) bool {
	if !beginsWithObject(head) {
		return false
	}
	return bytes.Contains(head, []byte(`"node"`)) || glanceAt([]byte(input.FirstLines(head, 1)[0]), defaultNodeKey).logged
}

func beginsWithObject(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) }
