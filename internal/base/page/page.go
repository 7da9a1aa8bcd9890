// Package page lays out lines and tables for a terminal, a file or a pipe.
// Whatever a terminal would act on is escaped, since names come from the target.
package page

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
	"golang.org/x/term"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A Page is output for people, made in memory so that it is written at once.
type Page struct {
	bytes.Buffer
	Width int // of the terminal, or 0
}

// Linef writes a line, which a terminal may get in several.
func (p *Page) Linef(format string, args ...any) { p.Hang("", fmt.Sprintf(format, args...)) }

// Hang writes a line. What a terminal has no room for goes below the start of
// text, which breaks at spaces. A file or a pipe gets each line whole.
func (p *Page) Hang(start, text string) {
	const leastRoom = 20
	words := strings.TrimLeft(text, " ")
	start, text = textfile.Printable(start+text[:len(text)-len(words)]), textfile.Printable(words)
	margin := twwidth.Width(start)
	if p.Width == 0 || margin+twwidth.Width(text) <= p.Width {
		p.WriteString(strings.TrimRight(start+text, " ") + "\n")
		return
	}
	line, used, below := start, margin, 0
	if margin > 0 {
		below = max(min(margin+2, p.Width-leastRoom), 0)
	}
	for word := range strings.SplitAfterSeq(text, " ") {
		if used > below && used+twwidth.Width(strings.TrimSuffix(word, " ")) > p.Width {
			p.WriteString(strings.TrimRight(line, " ") + "\n")
			line, used = strings.Repeat(" ", below), below
		}
		line, used = line+word, used+twwidth.Width(word)
	}
	p.WriteString(strings.TrimRight(line, " ") + "\n")
}

// Table lays out rows without borders. The first columns, of numbers, are flush right.
// A row with fewer cells than the first is a heading: its one cell follows a blank line.
func (p *Page) Table(indent string, numbers int, rows [][]string) {
	var laid strings.Builder
	align := slices.Concat(slices.Repeat(tw.Alignment{tw.AlignRight}, numbers), slices.Repeat(tw.Alignment{tw.AlignLeft}, len(rows[0])-numbers))
	t := tablewriter.NewTable(&laid,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone},
		})),
		tablewriter.WithPadding(tw.Padding{Right: "  ", Overwrite: true}),
		tablewriter.WithRowAutoWrap(tw.WrapNone), tablewriter.WithTrimSpace(tw.Off), tablewriter.WithAlignment(align))
	// The last column needs no layout, and may be long.
	last := len(rows[0]) - 1
	for _, row := range rows {
		if len(row) <= last {
			continue
		}
		cells := make([]string, last)
		for i := range cells {
			cells[i] = textfile.Printable(row[i]) + " "
		}
		_ = t.Append(cells) // it fails only on cells that are not strings
	}
	_ = t.Render() // nor does a Builder fail
	lines := strings.Split(laid.String(), "\n")
	for _, row := range rows {
		if len(row) > last {
			p.Hang(indent+strings.TrimSuffix(lines[0], " "), row[last])
			lines = lines[1:]
			continue
		}
		p.Linef("")
		if row[0] != "" {
			p.Hang(indent, row[0])
		}
	}
}

// Counted returns such as "1 run" or "1,200 events".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Grouped returns n with commas between its thousands.
func Grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Percent never rounds to all or to nothing.
func Percent(share float64) string {
	if 0 < share && share < 0.01 {
		return "under 1%"
	}
	return fmt.Sprintf("%d%%", int(100*share))
}

// TerminalWidth returns the columns of w, or 0 if it is no terminal.
func TerminalWidth(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// For returns an empty page that is to be written to w.
func For(w io.Writer) *Page { return &Page{Width: TerminalWidth(w)} }
