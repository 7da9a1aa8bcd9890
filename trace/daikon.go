package trace

// Daikon's formats are described in its developer manual, under "File formats".
// Each program point becomes a role with one member, on a node of its own, and
// each sample an event.

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var daikonStart = regexp.MustCompile(`^(?:\s*(?:#|//).*\n)*\s*` +
	`(?:decl-version |input-language |var-comparability |ppt |(?:VarComparability|ListImplementors|DECLARE|.*:::[A-Z]\w*)[\r\n])`)

func isDaikon(head []byte) bool { return daikonStart.Match(head) }

// readDaikonFiles returns a run for each file that has samples. The other files
// declare its program points, unless they are named after another.
func readDaikonFiles(_ string, files []input) ([]*Run, error) {
	var decls, traces []input
	for _, in := range files {
		d := newDaikonReader(in.path)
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
		return nil, fmt.Errorf("%s: declarations but no samples; name the .dtrace file too", files[0].path)
	}

	var runs []*Run
	for _, samples := range traces {
		d := newDaikonReader(samples.path)
		for _, in := range decls {
			namesake := func(t input) bool { return daikonStem(t) == daikonStem(in) }
			hasOwn := slices.ContainsFunc(decls, func(o input) bool { return daikonStem(o) == daikonStem(samples) })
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

func daikonStem(in input) string {
	path := strings.TrimSuffix(in.path, ".gz")
	return strings.TrimSuffix(path, filepath.Ext(path))
}

var errHasSamples = errors.New("the file has samples")

// A daikonReader makes one run of declarations and samples.
type daikonReader struct {
	*builder
	declarationsOnly bool // stop at the first sample, with errHasSamples
	incomparable     bool // the file says that its comparabilities mean nothing

	points   map[string]*point
	declared []*point
	calls    calls
	caches   [repKinds][2]*textCache // for scalars and for arrays
}

func newDaikonReader(name string) *daikonReader {
	return &daikonReader{builder: newBuilder(name), points: map[string]*point{}}
}

func (d *daikonReader) read(in input) error {
	f, err := in.open()
	if err != nil {
		return err
	}
	defer f.Close()
	splitter := recordSplitter{from: f}
	err = pipeline(splitter.fill, func(r *records) error {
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
		return fmt.Errorf("%s:%w", in.path, err)
	}
	if splitter.torn.Load() {
		d.warn("%s: the last record is cut short, and is left out", in.path)
	}
	return nil
}

var errRecordCut = errors.New("the record ends too soon")

// record reads a declaration, a sample or a setting.
func (d *daikonReader) record(r *records) error {
	line := r.line()
	if p := d.points[string(line)]; p != nil && !d.declarationsOnly {
		return d.sample(r, p)
	}
	word, rest, _ := strings.Cut(strings.TrimSpace(string(line)), " ")
	switch {
	case strings.HasPrefix(word, "#"), strings.HasPrefix(word, "//"), word == "input-language":
	case word == "decl-version":
		if rest != "2.0" && rest != "2" {
			return fmt.Errorf("decl-version %s is not one that cutmine reads (1 and 2.0)", excerpt([]byte(rest)))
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
		return fmt.Errorf("the program point %s is not declared; name the .decls file too", excerpt(line))
	}
	return nil
}

// finish leaves out the program points that have no samples.
func (d *daikonReader) finish() (*Run, error) {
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
	if len(d.run.Nodes) == 0 {
		return nil, fmt.Errorf("%s: %w", d.run.Name, errEmpty)
	}
	if d.calls.orphans > 0 {
		d.warn("%s: %d exits have no entry, so that their orig variables have no value", d.run.Name, d.calls.orphans)
	}
	return d.run, nil
}

func (d *daikonReader) publish(p *point) {
	if p == nil || p.samples == 0 {
		return
	}
	n, role := d.node(p.name), d.role(p.name)
	n.Sampled, n.Idle = true, slices.Repeat([]bool{true}, int(p.samples)+1)
	m := d.member(n, role, p.name)
	for i, v := range p.vars {
		w := role.variable(v.name)
		w.Type, w.Class, w.Opaque = v.declaredType, v.class, v.rep == hashcodeRep
		*m.column(w) = p.columns[i]
	}
	for state := range p.samples {
		d.run.Order = append(roomy(d.run.Order), Event{n.index, state + 1})
	}
}
