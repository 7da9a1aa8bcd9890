package daikon

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A point is one of Daikon's program points, with its samples so far.
type point struct {
	name     string
	kind     pointKind
	function *function // of an entry or exit

	// vars holds what each sample gives, then the constants, then at an exit
	// what the entry's sample gave.
	vars         []pointVar
	traced, orig int // where the first two end

	samples int32
	tapes   []tape
	columns []model.Column // made of the tapes at the end
	latest  []value.Value
	row     []value.Value // the sample being read
}

type pointKind uint8

const (
	plainPoint pointKind = iota
	entryPoint
	exitPoint
	throwPoint
)

const exitSuffix = ":::EXIT"

type pointVar struct {
	name         string
	line         string // how a sample names it
	declaredType string
	class        string
	rep          repKind
	array        bool
	constant     string // its text, if it has one
}

// declareV1 reads a program point's name and then four lines for each variable.
func (d *reader) declareV1(r *records) error {
	next := func() string { return string(bytes.TrimSpace(r.line())) }
	name := next()
	var vars []pointVar
	for line := next(); line != ""; line = next() {
		v := pointVar{name: line, line: line + "\n"}
		declared, _, _ := strings.Cut(next(), "#")
		v.declaredType = strings.TrimSpace(declared)
		rep, constant, _ := strings.Cut(next(), " = ")
		if rep == "" {
			return errRecordCut
		}
		if err := v.setRep(rep); err != nil {
			return err
		}
		v.constant, v.class = constant, d.class(next())
		vars = append(vars, v)
	}
	return d.declare(name, vars)
}

// declareV2 reads lines of a keyword and its arguments.
func (d *reader) declareV2(r *records, name string) error {
	var vars []pointVar
	for {
		line := strings.TrimSpace(string(r.line()))
		if line == "" {
			return d.declare(unescapeName(name), vars)
		}
		end := strings.IndexAny(line+" ", " \t")
		keyword, argument := line[:end], strings.TrimSpace(line[end:])
		if keyword == "variable" {
			vars = append(vars, pointVar{name: unescapeName(argument), line: argument + "\n"})
		}
		if len(vars) == 0 {
			continue
		}
		switch v := &vars[len(vars)-1]; keyword {
		case "dec-type":
			v.declaredType = unescapeName(argument)
		case "comparability":
			v.class = d.class(argument)
		case "constant":
			v.constant = argument
		case "rep-type":
			if err := v.setRep(argument); err != nil {
				return err
			}
		}
	}
}

var unescapeName = strings.NewReplacer(`\_`, " ", `\\`, `\`).Replace

// class returns the class of a variable, or of an array's elements. A negative
// one is comparable to everything.
func (d *reader) class(comparability string) string {
	class, _, _ := strings.Cut(comparability, "[")
	if d.incomparable || strings.HasPrefix(class, "-") {
		return ""
	}
	return class
}

// declare adds a program point. Traces that were joined declare theirs again.
func (d *reader) declare(name string, vars []pointVar) error {
	p := &point{name: name}
	var constants []pointVar
	for _, v := range vars {
		if v.rep == noRep {
			return fmt.Errorf("%q of %q has no rep-type", v.name, name)
		}
		bare := strings.TrimSuffix(strings.TrimSuffix(v.name, "[..]"), "[]")
		if bare != v.name && !slices.ContainsFunc(vars, func(o pointVar) bool { return o.name == bare }) {
			v.name = bare
		}
		if v.constant != "" {
			constants = append(constants, v)
		} else {
			p.vars = append(p.vars, v)
		}
	}
	p.traced, p.vars = len(p.vars), append(p.vars, constants...)
	p.orig, p.row = len(p.vars), make([]value.Value, len(p.vars))
	for i := p.traced; i < p.orig; i++ {
		var err error
		if p.row[i], err = d.decode(&p.vars[i], []byte(p.vars[i].constant), value.Value{}); err != nil {
			return err
		}
	}

	if old := d.points[name]; old != nil {
		if !slices.EqualFunc(old.vars[:old.orig], p.vars, func(a, b pointVar) bool { return a.name == b.name && a.rep == b.rep }) {
			return fmt.Errorf("%q was declared before, with other variables", name)
		}
		return nil
	}
	d.calls.place(p)
	d.points[name], d.declared = p, append(d.declared, p)
	return nil
}
