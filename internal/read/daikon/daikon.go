// Package daikon reads and writes Daikon's declarations and traces, which its
// developer manual describes under "File formats".
//
// Each program point becomes a role with one member, on a node of its own, and
// each sample an event.
package daikon

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

var daikonStart = regexp.MustCompile(`^(?:\s*(?:#|//).*\n)*\s*` +
	`(?:decl-version |input-language |var-comparability |ppt |(?:VarComparability|ListImplementors|DECLARE|.*:::[A-Z]\w*)[\r\n])`)

// Claims reports whether a file that begins with head has Daikon's declarations or samples.
func Claims(head []byte) bool { return daikonStart.Match(head) }

// Read returns a run for each file that has samples. The other files
// declare its program points, unless they are named after another.
func Read(_ string, files []input.File) ([]*model.Run, error) {
	var decls, traces []input.File
	for _, in := range files {
		d := newReader(in.Path)
		d.declarationsOnly = true
		if err := d.read(in); errors.Is(err, errHasSamples) {
			traces = append(traces, in)
		} else if err != nil {
			return nil, err
		} else {
			decls = append(decls, in)
		}
	}
	if len(traces) == 0 {
		return nil, fmt.Errorf("%s: declarations but no samples; name the .dtrace file too", files[0].Path)
	}

	var runs []*model.Run
	for _, samples := range traces {
		d := newReader(samples.Path)
		for _, in := range decls {
			namesake := func(t input.File) bool { return stem(t) == stem(in) }
			hasOwn := slices.ContainsFunc(decls, func(o input.File) bool { return stem(o) == stem(samples) })
			if hasOwn && !namesake(samples) && slices.ContainsFunc(traces, namesake) {
				continue
			}
			if err := d.read(in); err != nil {
				return nil, err
			}
		}
		if err := d.read(samples); err != nil {
			return nil, err
		}
		run, err := d.finish()
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func stem(in input.File) string {
	path := strings.TrimSuffix(in.Path, ".gz")
	return strings.TrimSuffix(path, filepath.Ext(path))
}

var errHasSamples = errors.New("the file has samples")

// A reader makes one run of declarations and samples.
type reader struct {
	*model.Builder
	declarationsOnly bool // stop at the first sample, with errHasSamples
	incomparable     bool // the file says that its comparabilities mean nothing

	points   map[string]*point
	declared []*point
	calls    calls
	caches   [repKinds][2]*input.Cache // for scalars and for arrays
}

func newReader(name string) *reader {
	return &reader{Builder: model.NewBuilder(name), points: map[string]*point{}}
}

func (d *reader) read(in input.File) error {
	f, err := in.Open()
	if err != nil {
		return err
	}
	defer f.Close()
	splitter := recordSplitter{from: f}
	err = input.Pipeline(splitter.fill, func(r *records) error {
		for r.skipBlank() {
			err := d.record(r)
			if errors.Is(err, errRecordCut) && r.last && len(bytes.TrimSpace(r.rest)) == 0 {
				splitter.torn.Store(true)
			} else if err != nil {
				return fmt.Errorf("%d: %w", r.lineNumber(), err)
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s:%w", in.Path, err)
	}
	if splitter.torn.Load() {
		d.Warn("%s: the last record is cut short, and is left out", in.Path)
	}
	return nil
}

var errRecordCut = errors.New("the record ends too soon")

// record reads a declaration, a sample or a setting.
func (d *reader) record(r *records) error {
	line := r.line()
	if p := d.points[string(line)]; p != nil && !d.declarationsOnly {
		return d.sample(r, p)
	}
	word, rest, _ := strings.Cut(strings.TrimSpace(string(line)), " ")
	switch {
	case strings.HasPrefix(word, "#"), strings.HasPrefix(word, "//"), word == "input-language":
	case word == "decl-version":
		if rest != "2.0" && rest != "2" {
			return fmt.Errorf("decl-version %s is not one that cutmine reads (1 and 2.0)", input.Excerpt([]byte(rest)))
		}
	case word == "var-comparability":
		d.incomparable = rest == "none"
	case word == "VarComparability":
		d.incomparable = string(bytes.TrimSpace(r.line())) == "none"
	case word == "ListImplementors":
		for len(bytes.TrimSpace(r.line())) > 0 {
		}
	case word == "DECLARE":
		return d.declareV1(r)
	case word == "ppt":
		return d.declareV2(r, strings.TrimSpace(rest))
	case d.declarationsOnly:
		return errHasSamples
	default:
		if p := d.points[unescapeName(string(bytes.TrimSpace(line)))]; p != nil {
			d.points[string(line)] = p
			return d.sample(r, p)
		}
		if r.last && len(r.rest) == 0 && len(d.points) > 0 {
			return errRecordCut
		}
		return fmt.Errorf("the program point %s is not declared; name the .decls file too", input.Excerpt(line))
	}
	return nil
}

// finish leaves out the program points that have no samples.
func (d *reader) finish() (*model.Run, error) {
	for _, p := range d.declared {
		p.columns, p.tapes = unwindAll(p.tapes), nil
	}
	for _, p := range d.declared {
		if p.kind == exitPoint && !p.function.combined {
			p.function.combined = true
			d.publish(p.function.combineExits())
		}
		if p.kind != exitPoint || len(p.function.exits) > 1 && !strings.HasSuffix(p.name, exitSuffix) {
			d.publish(p)
		}
	}
	if len(d.Run.Nodes) == 0 {
		return nil, fmt.Errorf("%s: %w", d.Run.Name, input.ErrEmpty)
	}
	if d.calls.orphans > 0 {
		d.Warn("%s: %d exits have no entry, so that their orig variables have no value", d.Run.Name, d.calls.orphans)
	}
	return d.Run, nil
}

func (d *reader) publish(p *point) {
	if p == nil || p.samples == 0 {
		return
	}
	n, role := d.Node(p.name), d.Role(p.name)
	n.Sampled, n.Idle = true, slices.Repeat([]bool{true}, int(p.samples)+1)
	m := d.Member(n, role, p.name)
	for i, v := range p.vars {
		w := model.EnsureVar(role, v.name)
		w.Type, w.Class, w.Opaque = v.declaredType, v.class, v.rep == hashcodeRep
		*model.EnsureColumn(m, w) = p.columns[i]
	}
	for state := range p.samples {
		d.Run.Order = append(model.Roomy(d.Run.Order), model.Event{Node: model.IndexOf(n), State: state + 1})
	}
}
