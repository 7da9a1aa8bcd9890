package daikon

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
)

// sample reads three lines for each variable: its name, its value, and whether
// it was modified (0 or 1) or has no value (2).
func (d *reader) sample(r *records, p *point) error {
	var nonce []byte
	if r.accept("this_invocation_nonce\n") {
		nonce = r.line()
		if len(r.rest) == 0 && p.traced > 0 {
			return errRecordCut
		}
	}
	for i := range p.traced {
		v := &p.vars[i]
		if !r.accept(v.line) {
			if err := p.findVariable(r, v); err != nil {
				return err
			}
		}
		if v.rep == intRep && !v.array {
			if n, ok := r.integer(); ok {
				p.row[i] = value.OfInt(n)
				continue
			}
		}
		if r.accept("nonsensical\n2\n") {
			p.row[i] = value.Value{}
			continue
		}
		text := r.line()
		if len(r.rest) == 0 {
			return errRecordCut
		}
		var err error
		if p.row[i], err = d.decode(v, text, p.row[i]); err != nil {
			return err
		}
		if r.accept("1\n") {
			continue
		}
		switch modified := bytes.TrimSpace(r.line()); string(modified) {
		case "0", "1":
		case "2":
			p.row[i] = value.Value{}
		default:
			return fmt.Errorf("the line after the value of %q %w", v.name, input.MustBe("0, 1 or 2", modified))
		}
	}
	if extra := bytes.Trim(r.line(), " \t\x00\x1a"); len(extra) > 0 && !isComment(extra) {
		return fmt.Errorf("%q has no more variables, but the sample goes on with %s", p.name, input.Excerpt(extra))
	}
	if p.function != nil {
		d.calls.add(p, nonce)
	}
	p.addRow()
	return nil
}

func isComment(line []byte) bool {
	return bytes.HasPrefix(line, []byte("#")) || bytes.HasPrefix(line, []byte("//"))
}

// findVariable reads a variable's name where it is not just as declared. Some
// front ends also write the constants, which it skips.
func (p *point) findVariable(r *records, v *pointVar) error {
next:
	for {
		line := bytes.TrimSpace(r.line())
		if len(line) == 0 || len(r.rest) == 0 {
			return fmt.Errorf("%w: %q has no value", errRecordCut, v.name)
		}
		name := unescapeName(string(line)) + "\n"
		if name == unescapeName(v.line) {
			return nil
		}
		for _, constant := range p.vars[p.traced:p.orig] {
			if name == unescapeName(constant.line) {
				r.line()
				r.line()
				continue next
			}
		}
		return fmt.Errorf("found %s where %q declares the variable %q", input.Excerpt(line), p.name, strings.TrimSpace(v.line))
	}
}

func (p *point) addRow() {
	p.samples++
	if p.samples == 1 {
		p.tapes, p.latest = make([]tape, len(p.vars)), make([]value.Value, len(p.vars))
	}
	for i, v := range p.row {
		if !value.Same(v, p.latest[i]) {
			p.latest[i] = v
			p.tapes[i].push(p.samples, v)
		}
	}
}
