package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// ReadJSONL reads a run in the JSON Lines format, in which each line is one
// event of one node:
//
//	{"node":"n1","role":"bank","state":{"balance":70},"send":"m1"}
//
// The run goes by name, as does r in errors.
func ReadJSONL(name string, r io.Reader) (*Run, error) {
	f, err := textfile.New(name, r)
	if err != nil {
		return nil, err
	}
	j := newJSONReader(name)
	if err := j.read(f); err != nil {
		return nil, err
	}
	return j.finish()
}

// isJSONL looks for a line with the key "node", among others that may be damaged.
func isJSONL(head []byte) bool {
	return slices.ContainsFunc(firstLines(head, 10), func(line string) bool {
		s := jsonScanner{text: []byte(line)}
		for first := true; line[0] == '{' && s.more(first, '}') && s.err == nil; first = false {
			if string(s.key()) == "node" {
				return resemblesJSONL(head)
			}
			s.value()
		}
		return false
	})
}

func resemblesJSONL(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) && bytes.Contains(head, []byte(`"node"`))
}

// A jsonReader makes one run of one or more files.
type jsonReader struct {
	*builder
	byName  map[string]*jsonNode
	byIndex []*jsonNode
	mail    mail
	clocks  clockSet
	values  [2]*textCache // for string keys and for number keys
	sites   map[string]*string
	unknown map[string]bool // keys that have been warned of

	ownClocks bool // the times of two nodes cannot be compared

	// Lines are numbered through all the files.
	files     []string
	fileStart []int // how many lines come before each file
	lineCount int
}

// A jsonNode holds what is known of a node.
type jsonNode struct {
	*Node
	own      jsonMember // the one that is named as the node is
	others   []*jsonMember
	byName   map[string]*jsonMember // not nil once a line has "members"
	saysIdle bool
	lines    []int32 // of each event
	receives []bool  // whether each event is a receive
}

func newJSONReader(name string) *jsonReader {
	j := &jsonReader{
		builder: newBuilder(name), values: [2]*textCache{{}, {numberKeys: true}},
		byName: map[string]*jsonNode{}, sites: map[string]*string{}, unknown: map[string]bool{},
	}
	j.describe = func(e Event) string {
		n := j.byIndex[e.Node]
		return fmt.Sprintf("the event of %q at %s", n.Name, j.place(int(n.lines[e.State-1])))
	}
	return j
}

// place returns "file:line" for a line numbered through all the files.
func (j *jsonReader) place(line int) string {
	i := sort.SearchInts(j.fileStart, line) - 1
	return fmt.Sprintf("%s:%d", j.files[i], line-j.fileStart[i])
}

// read adds a file's events.
func (j *jsonReader) read(f *textfile.File) error {
	j.files, j.fileStart = append(j.files, f.Name()), append(j.fileStart, j.lineCount)
	splitter := jsonSplitter{file: f}
	err := pipeline(func(b *jsonBatch) (bool, error) {
		err := splitter.fill(b)
		return !splitter.done, err
	}, func(b *jsonBatch) error {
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
		j.warn("%s: the last line is cut short, and is left out", f.Name())
	}
	j.lineCount += f.Line()
	return nil
}

// add adds one event.
func (j *jsonReader) add(line *jsonLine) error {
	n := j.byName[string(line.node)]
	if n == nil {
		if len(j.byIndex) == maxNodes {
			return errTooManyNodes
		}
		n = &jsonNode{Node: j.node(string(line.node)), own: jsonMember{name: string(line.node)}}
		j.byName[n.Name], j.byIndex = n, append(j.byIndex, n)
	}
	e, number := n.event(line.time), j.lineCount+line.number
	n.lines, n.receives = append(roomy(n.lines), int32(number)), append(n.receives, false)
	j.run.Order = append(roomy(j.run.Order), e)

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
				err = fmt.Errorf("message %q was already sent at %s; %w", part.name, j.place(int(first)), errTwoRuns)
			}
		case receivePart, afterPart:
			j.mail.receive(part.name, e, part.kind == afterPart)
			n.receives[e.State-1] = true
		case clockPart:
			err, hasClock = j.clockEntry(part), true
		case labelPart:
			n.setLabel(string(unquote(part.text)))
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
		n.own.points.set(e.State, Value{}, nil)
	}
	if hasClock {
		return j.clocks.stamp(n.Name, e)
	}
	return nil
}

func (n *jsonNode) addRest(state int32, text []byte) error {
	time, err := jsonTime(text)
	if err != nil {
		return fmt.Errorf(`"idleAt" %w`, err)
	}
	n.rests = append(n.rests, rest{state, time})
	return nil
}

var errTwoRuns = errors.New("if these are two runs, give each a file or folder of its own")

func (p *jsonPart) isTrue() bool { return p.text[0] == 't' }

func (j *jsonReader) clockEntry(part *jsonPart) error {
	count, err := parseCount(part.name, part.text)
	if err != nil {
		return err
	}
	return j.clocks.entry(part.name, count)
}

// ignore warns of a key that means nothing, since a misspelt "recv" would
// otherwise change the results without a word.
func (j *jsonReader) ignore(key []byte, line int) {
	const enough = 5
	if !j.unknown[string(key)] && len(j.unknown) < enough {
		j.unknown[string(key)] = true
		j.warn("%s: the key %q is not part of the format, and is ignored", j.place(line), key)
	}
}

func (j *jsonReader) finish() (*Run, error) {
	if len(j.byIndex) == 0 {
		return nil, fmt.Errorf("%s: %w", j.run.Name, errEmpty)
	}
	if err := j.checkSizes(); err != nil {
		return nil, fmt.Errorf("%s: %w", j.run.Name, err)
	}
	j.mail.deliver(j.builder)
	for _, e := range j.clocks.deliver(j.builder) {
		j.byIndex[e.Node].receives[e.State-1] = true
	}
	j.mail, j.clocks = mail{}, clockSet{}
	for _, n := range j.byIndex {
		if n.byName == nil || n.own.role != "" || len(n.own.vars) > 0 {
			j.publish(n.Node, &n.own)
		}
		for _, m := range n.others {
			j.publish(n.Node, m)
		}
		if !n.saysIdle {
			n.Idle = slices.Concat(n.receives, []bool{true})
		}
	}
	if len(j.files) > 1 {
		j.run.Order = nil // the order of the files is not one of time
	}
	run, err := j.builder.finish()
	if err == nil && j.ownClocks {
		run.Observed = false
	}
	return run, err
}
