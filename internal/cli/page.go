package cli

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/pkg/twwidth"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A page is output for people, made in memory so that it is written at once.
type page struct {
	bytes.Buffer
	width int // of the terminal, or 0
}

func (p *page) linef(format string, args ...any) { p.hang("", fmt.Sprintf(format, args...)) }

// hang writes a line. What a terminal has no room for goes below the start of
// text, which breaks at spaces. A file or a pipe gets each line whole.
func (p *page) hang(start, text string) {
	const leastRoom = 20
	words := strings.TrimLeft(text, " ")
	start, text = printable(start+text[:len(text)-len(words)]), printable(words)
	margin := twwidth.Width(start)
	if p.width == 0 || margin+twwidth.Width(text) <= p.width {
		p.WriteString(strings.TrimRight(start+text, " ") + "\n")
		return
	}
	line, used, below := start, margin, 0
	if margin > 0 {
		below = max(min(margin+2, p.width-leastRoom), 0)
	}
	for word := range strings.SplitAfterSeq(text, " ") {
		if used > below && used+twwidth.Width(strings.TrimSuffix(word, " ")) > p.width {
			p.WriteString(strings.TrimRight(line, " ") + "\n")
			line, used = strings.Repeat(" ", below), below
		}
		line, used = line+word, used+twwidth.Width(word)
	}
	p.WriteString(strings.TrimRight(line, " ") + "\n")
}

// table lays out rows without borders. The first columns, of numbers, are flush right.
func (p *page) table(indent string, numbers int, rows [][]string) {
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
		cells := make([]string, last)
		for i := range cells {
			cells[i] = printable(row[i]) + " "
		}
		_ = t.Append(cells) // it fails only on cells that are not strings
	}
	_ = t.Render() // nor does a Builder fail
	for i, line := range strings.Split(strings.TrimSuffix(laid.String(), "\n"), "\n") {
		p.hang(indent+strings.TrimSuffix(line, " "), rows[i][last])
	}
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// percent never rounds to all or to nothing.
func percent(share float64) string {
	if 0 < share && share < 0.01 {
		return "under 1%"
	}
	return fmt.Sprintf("%d%%", int(100*share))
}

// printable escapes what a terminal would act on, since names come from the target.
func printable(s string) string { return textfile.Printable(s) }
