package modes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file writes and reads tables as docs/modes.md describes them.

// anything is the cell that says nothing.
const anything = "-"

var columns = []string{"mode", "event", "condition", "new mode", "action", "function"}

// Cells returns the row as a file has it, without its count.
func (r Row) Cells() []string {
	if r.Function != "" && !plainFunction().MatchString(r.Function) {
		r.Function = strconv.Quote(r.Function)
	}
	cells := []string{r.From, r.Event, r.Condition, r.To, r.Action, r.Function}
	for i, cell := range cells {
		cells[i] = cmp.Or(cell, anything)
	}
	return cells
}

var plainFunction = pattern.Lazy(`^[\pL\pN_][\pL\pN_.:/-]*$`)

// Text returns tables as a file that Read takes. The runs that they were mined from pass it.
func Text(tables []*Table) string {
	var b strings.Builder
	for _, t := range tables {
		fmt.Fprintf(&b, "\ntable %s: %s\n", lang.QuoteRole(t.Role), lang.QuoteRole(t.Var))
		for _, m := range t.Modes {
			if m.Start {
				fmt.Fprintf(&b, "start %s\n", m.Name)
			}
		}
		for _, m := range t.Modes {
			if m.Limit != (Span{}) {
				fmt.Fprintf(&b, "leave %s within %v\n", m.Name, m.Limit)
			}
		}
		rows, counts := [][]string{slices.Clone(columns)}, []string{"count"}
		rows[0][0] = "# " + columns[0]
		for _, r := range t.Rows {
			rows, counts = append(rows, r.Cells()), append(counts, strconv.Itoa(r.Count))
		}
		widths := make([]int, len(columns))
		for _, row := range rows {
			for i, cell := range row {
				widths[i] = max(widths[i], utf8.RuneCountInString(cell))
			}
		}
		b.WriteString("\n")
		for n, row := range rows {
			for i, cell := range row {
				row[i] = fmt.Sprintf("%-*s", widths[i], cell)
			}
			fmt.Fprintf(&b, "%s  # %s\n", strings.Join(row, " | "), counts[n])
		}
	}
	return b.String()
}

// A Spec is a file of tables, whose names have yet to be found in some runs.
type Spec struct {
	file   string
	tables []*specTable
}

type specTable struct {
	line      int
	role, v   string
	starts    []modeLine
	deadlines []modeLine
	rows      []specRow
}

// A modeLine is "start" or "leave".
type modeLine struct {
	line  int
	mode  string
	limit Span
}

type specRow struct {
	line int
	Row
}

func (s *Spec) errorAt(line int, err error) error { return fmt.Errorf("%s:%d: %w", s.file, line, err) }

const (
	quotedPattern = `"(?:[^"\\]|\\.)*"`
	namePattern   = `(` + quotedPattern + `|[^\s":]+)`
	modePattern   = `(` + quotedPattern + `|[^\s",]+)`
)

var (
	tableLine = pattern.Lazy(`^table\s+` + namePattern + `\s*:\s*` + namePattern + `$`)
	startLine = pattern.Lazy(`^start\s+` + modePattern + `$`)
	leaveLine = pattern.Lazy(`^leave\s+` + modePattern + `\s+within\s+(?:([1-9]\d{0,8})\s+events?|(\S+))$`)
	modeCell  = pattern.Lazy(`^` + modePattern + `$`)
	eventCell = pattern.Lazy(`^(?:local|message(?:\s+from\s+(?:role\s+` + namePattern + `|` + modePattern + `))?)$`)
	ruleLine  = pattern.Lazy(`^[-:|\s]*---[-:|\s]*$`) // Markdown's, under the headings
)

// Read reads a file of tables. An error names the file and the line.
func Read(f *textfile.File) (*Spec, error) {
	s := &Spec{file: f.Name()}
	for f.Scan() {
		text := lang.StripComment(strings.ReplaceAll(f.Text(), "\u00a0", " "))
		if text == "" || ruleLine().MatchString(text) {
			continue
		}
		if err := s.add(text, f.Line()); err != nil {
			return nil, s.errorAt(f.Line(), err)
		}
	}
	if f.Err() != nil {
		return nil, f.Err()
	}
	if s.tables == nil {
		return nil, fmt.Errorf(`%s has no table; "cutmine modes --save" writes one to begin from`, s.file)
	}
	for _, t := range s.tables {
		if t.starts == nil {
			return nil, s.errorAt(t.line, errors.New(`this table needs a line "start MODE"`))
		}
	}
	return s, nil
}

func (s *Spec) add(text string, line int) error {
	cells, keyword := lang.Split(text, '|'), strings.Fields(text)[0]
	if len(cells) > 1 {
		keyword = ""
	}
	if keyword == "table" {
		m := tableLine().FindStringSubmatch(text)
		if m == nil {
			return errors.New(`a table begins like "table ROLE: VARIABLE"`)
		}
		s.tables = append(s.tables, &specTable{line: line, role: unquote(m[1]), v: unquote(m[2])})
		return nil
	}
	if s.tables == nil {
		return errors.New(`a file of mode tables begins with "table ROLE: VARIABLE"`)
	}
	t := s.tables[len(s.tables)-1]
	switch keyword {
	case "start":
		m := startLine().FindStringSubmatch(text)
		if m == nil {
			return errors.New(`"start" takes one mode; give each its own line`)
		}
		t.starts = append(t.starts, modeLine{line: line, mode: m[1]})
		return nil
	case "leave":
		return t.addDeadline(text, line)
	}
	return t.addRow(cells, line)
}

func (t *specTable) addDeadline(text string, line int) error {
	if m := leaveLine().FindStringSubmatch(text); m != nil {
		events, _ := strconv.Atoi(m[2])
		duration, _ := time.ParseDuration(m[3])
		if events > 0 || duration > 0 {
			t.deadlines = append(t.deadlines, modeLine{line, m[1], Span{duration, events}})
			return nil
		}
	}
	return errors.New(`a limit reads like "leave MODE within 500ms" or "leave MODE within 100 events"`)
}

func (t *specTable) addRow(cells []string, line int) error {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	if n := len(cells); n > 2 && cells[0] == "" && cells[n-1] == "" { // Markdown's outer bars
		cells = cells[1 : n-1]
	}
	const least = 4
	if len(cells) < least || len(cells) > len(columns) {
		return fmt.Errorf("a row has %d to %d cells (%s), but this has %d; is a bar missing, or a bracket or quote left open?",
			least, len(columns), strings.Join(columns, " | "), len(cells))
	}
	if strings.EqualFold(cells[1], columns[1]) { // the headings
		return nil
	}
	for i, cell := range cells {
		if cell == "" && i < least && i != 2 {
			return fmt.Errorf("the %s is missing; %q stands for any", columns[i], anything)
		}
		if cell == anything {
			cells[i] = ""
		}
	}
	cells = append(cells, "", "")
	r := Row{From: cells[0], Event: cells[1], Condition: cells[2], To: cells[3], Action: cells[4], Function: unquote(cells[5])}
	for _, mode := range []string{r.From, r.To} {
		if mode != "" && !modeCell().MatchString(mode) {
			return fmt.Errorf("%s is not one mode; one with spaces or commas goes in quotes", mode)
		}
	}
	if r.Event != "" && !eventCell().MatchString(r.Event) {
		return fmt.Errorf(`the event %q is none of "local", "message", "message from MODE", "message from role ROLE" and %q`, r.Event, anything)
	}
	t.rows = append(t.rows, specRow{line, r})
	return nil
}

func unquote(s string) string {
	if text, err := strconv.Unquote(s); err == nil {
		return text
	}
	return s
}
