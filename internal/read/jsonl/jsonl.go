// Package jsonl reads and writes JSON Lines, the format for programs in any language.
// Each line is one event of one node.
//
// The files are first surveyed, since they may be a logger's (survey.go, flat.go).
// One goroutine checks the lines and splits them into parts (line.go), while another
// adds the parts to the run (jsonl.go, member.go). Messages are joined at the end,
// by their ids (mail.go) or by vector clocks, so a receive may precede its send.
package jsonl

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sort"
	"time"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/clocks"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// ReadStream reads one run from r. The run goes by name, as does r in errors.
func ReadStream(name string, r io.Reader) (*model.Run, error) {
	var surveyed bytes.Buffer
	f, err := textfile.New(name, io.TeeReader(r, &surveyed))
	if err != nil {
		return nil, err
	}
	j := newReader(name, input.Syntax{})
	j.survey(f)
	if f, err = textfile.New(name, io.MultiReader(&surveyed, r)); err != nil {
		return nil, err
	}
	if err := j.read(f); err != nil {
		return nil, err
	}
	return j.finish()
}

// A reader makes one run of one or more files.
type reader struct {
	*model.Builder
	*dialect
	byName  map[string]*jsonNode
	byIndex []*jsonNode
	mail    mail
	clocks  clocks.Set
	values  [2]*jsontext.Decoder // for string keys and for number keys
	sites   map[string]*string
	unknown map[string]bool // keys that have been warned of

	hasTimes  [stampForms]bool
	declares  bool     // some line has "vars", as an export has, whose order is that of the source
	nodeless  bool     // some lines were left out, for they name no node
	ownClocks bool     // the times of two nodes cannot be compared
	ending    []string // the nodes whose last event is part of the stop

	// Lines are numbered through all the files.
	files     []string
	fileStart []int // how many lines come before each file
	lineCount int
}

// A jsonNode holds what is known of a node.
type jsonNode struct {
	*model.Node
	own      jsonMember // the one that is named as the node is
	others   []*jsonMember
	byName   map[string]*jsonMember // not nil once a line has "members"
	saysIdle bool
	lines    []int32 // of each event
	receives []bool  // whether each event is a receive

	timesOfZero int // how many of its first events have the time 0
}

func newReader(name string, syntax input.Syntax) *reader {
	j := &reader{
		Builder: model.NewBuilder(name), dialect: newDialect(syntax), values: [2]*jsontext.Decoder{{}, {NumberKeys: true}},
		byName: map[string]*jsonNode{}, sites: map[string]*string{}, unknown: map[string]bool{},
	}
	j.Describe = func(e model.Event) string {
		n := j.byIndex[e.Node]
		return fmt.Sprintf("the event of %q at %s", n.Name, j.place(int(n.lines[e.State-1])))
	}
	return j
}

// place returns "file:line" for a line numbered through all the files.
func (j *reader) place(line int) string {
	i := sort.SearchInts(j.fileStart, line) - 1
	return fmt.Sprintf("%s:%d", j.files[i], line-j.fileStart[i])
}

// read adds a file's events.
func (j *reader) read(f *textfile.File) error {
	j.files, j.fileStart = append(j.files, f.Name()), append(j.fileStart, j.lineCount)
	splitter := lineSplitter{file: f}
	err := input.Pipeline(func(b *batch) (bool, error) {
		b.dialect = j.dialect
		err := splitter.fill(b)
		return !splitter.done, err
	}, func(b *batch) error {
		for i := range b.lines {
			if err := j.add(&b.lines[i]); err != nil {
				return fmt.Errorf("%s:%d: %w", f.Name(), b.lines[i].number, err)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if splitter.torn != nil {
		j.Warn("%s: the last line is cut short, and is left out", f.Name())
	}
	j.warnOfNodeless(f.Name(), splitter.nodeless)
	j.lineCount += f.Line()
	return nil
}

// add adds one event.
func (j *reader) add(line *jsonLine) error {
	n := j.byName[string(line.node)]
	if n == nil {
		if len(j.byIndex) == input.MaxNodes {
			return input.ErrTooManyNodes
		}
		n = &jsonNode{Node: j.Node(string(line.node)), own: jsonMember{name: string(line.node)}}
		j.byName[n.Name], j.byIndex = n, append(j.byIndex, n)
	}
	e, number := model.AddEvent(n.Node, line.time.nanos), j.lineCount+line.number
	j.noteTime(n, line.time)
	n.lines, n.receives = append(model.Roomy(n.lines), int32(number)), append(n.receives, false)
	j.Run.Order = append(model.Roomy(j.Run.Order), e)

	m, hasClock := &n.own, false
	for i := range line.parts {
		var err error
		switch part := &line.parts[i]; part.kind {
		case memberPart:
			m = n.member(part.name)
		case atPart, sitePart, rolePart, varsPart, statePart, unsetPart, changingPart:
			err = j.change(n, m, part, e.State, number)
		case sendPart:
			if earlier, ok := j.mail.send(part.name, e); !ok {
				first := j.byIndex[earlier.Node].lines[earlier.State-1]
				err = fmt.Errorf("message %q was already sent at %s; %w", part.name, j.place(int(first)), input.ErrTwoRuns)
			}
		case receivePart, afterPart:
			j.mail.receive(part.name, e, part.kind == afterPart)
			n.receives[e.State-1] = true
		case clockPart:
			err, hasClock = j.clockEntry(part), true
		case labelPart:
			model.SetLabel(n.Node, string(jsontext.Unquote(part.text)))
		case idlePart:
			n.Idle[e.State], n.saysIdle = part.isTrue(), true
		case idleBeforePart:
			n.Idle[e.State-1], n.saysIdle = part.isTrue(), true
		case idleAtPart:
			err = n.addRest(e.State, part.text)
		case recordingPart:
			err = j.addRecording(part.text)
		case unreadPart:
			j.mail.decide(e, part.isTrue())
		case deferredPart:
			n.Deferred = part.isTrue()
		case sampledPart:
			n.Sampled = part.isTrue()
		case unknownPart:
			j.ignore(part.name, number)
		}
		if err != nil {
			return err
		}
	}
	if n.own.pointState != e.State {
		model.Set(&n.own.points, e.State, value.Value{}, nil)
	}
	if hasClock {
		return j.clocks.Stamp(n.Name, e)
	}
	return nil
}

func (n *jsonNode) addRest(state int32, text []byte) error {
	at, err := parseStamp(text, time.Nanosecond)
	if err != nil {
		return fmt.Errorf(`"idleAt" %w`, err)
	}
	model.AddRest(n.Node, state, at.nanos)
	return nil
}

func (p *jsonPart) isTrue() bool { return p.text[0] == 't' }

func (j *reader) clockEntry(part *jsonPart) error {
	count, err := clocks.ParseCount(part.name, part.text)
	if err != nil {
		return err
	}
	return j.clocks.Entry(part.name, count)
}

// ignore warns of a key that means nothing, since a misspelt "recv" would
// otherwise change the results without a word.
func (j *reader) ignore(key []byte, line int) {
	const enough = 5
	switch {
	case j.unknown[string(key)] || len(j.unknown) == enough:
		return
	case j.nested:
		j.Warn("%s: the key %q is not part of the format, and is ignored", j.place(line), key)
	case len(j.unknown) == 0:
		j.Warn(`%s: the key %q and any others outside the format are read as variables, since no line has a "state" object`, j.place(line), key)
	}
	j.unknown[string(key)] = true
}

func (j *reader) finish() (*model.Run, error) {
	if len(j.byIndex) == 0 && j.nodeless {
		return nil, fmt.Errorf("%s: no line has the key %q; give --node-key the key that names the node", j.Run.Name, j.NodeKey)
	}
	if len(j.byIndex) == 0 {
		return nil, fmt.Errorf("%s: %w", j.Run.Name, input.ErrEmpty)
	}
	if err := j.checkSizes(); err != nil {
		return nil, fmt.Errorf("%s: %w", j.Run.Name, err)
	}
	j.settleTimes()
	j.mail.deliver(j.Builder)
	for _, e := range j.clocks.Deliver(j.Builder) {
		j.byIndex[e.Node].receives[e.State-1] = true
	}
	j.mail, j.clocks = mail{}, clocks.Set{}
	for _, n := range j.byIndex {
		if n.byName == nil || n.own.role != "" || len(n.own.vars) > 0 {
			j.publish(n.Node, &n.own)
		}
		for _, m := range n.others {
			j.publish(n.Node, m)
		}
		if slices.Contains(j.ending, n.Name) {
			model.MarkEnding(n.Node)
		}
		if !n.saysIdle {
			n.Idle = slices.Concat(n.receives, []bool{true})
		}
	}
	j.warnOfQuotedNumbers()
	if j.roleChanges && j.logged && !j.nested {
		j.Warn(`%s: a node's "role" changes, so it is read as a variable`, j.Run.Name)
	}
	if len(j.files) > 1 {
		j.Run.Order = nil // the order of the files is not one of time
	}
	run, err := j.Finish()
	if err == nil && j.ownClocks {
		run.Observed = false
	}
	return run, err
}
