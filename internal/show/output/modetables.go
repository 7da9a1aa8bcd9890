package output

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/mine/modes"
)

// PrintModeTables writes tables that were mined.
func PrintModeTables(w io.Writer, summary string, tables []*modes.Table) error {
	p := page.For(w)
	p.Linef("%s", summary)
	for _, t := range tables {
		var starts []string
		for _, m := range t.Modes {
			if m.Start {
				starts = append(starts, m.Name)
			}
		}
		p.Linef("")
		p.Linef("%s starts as %s", t.Title(), strings.Join(starts, " or "))
		writeModeRows(p, t.Rows)
	}
	_, err := p.WriteTo(w)
	return err
}

// writeModeRows gives conditions and actions their own columns if there is room, and
// otherwise lines below their row.
func writeModeRows(p *page.Page, rows []modes.Row) {
	wide := [][]string{{"COUNT", "MODE", "EVENT", "CONDITION", "NEW MODE", "FUNCTION", "ACTION"}}
	narrow := [][]string{{"COUNT", "MODE", "EVENT", "NEW MODE", "FUNCTION"}}
	for _, r := range rows {
		function := cmp.Or(r.Function, "-")
		wide = append(wide, []string{page.Grouped(r.Count), r.From, r.Event, cmp.Or(r.Condition, "-"), r.To, function, cmp.Or(r.Action, "-")})
		narrow = append(narrow, []string{page.Grouped(r.Count), r.From, r.Event, r.To, function})
	}
	var laid page.Page
	laid.Table("", 1, wide)
	fits := true
	for line := range strings.Lines(laid.String()) {
		fits = fits && len(line) <= cmp.Or(p.Width, 120)
	}
	if fits {
		p.Write(laid.Bytes())
		return
	}
	laid.Reset()
	laid.Table("", 1, narrow)
	lines := strings.SplitAfter(laid.String(), "\n")
	indent := strings.Repeat(" ", strings.Index(lines[0], "MODE")+4)
	p.WriteString(lines[0])
	for i, r := range rows {
		if p.WriteString(lines[i+1]); r.Condition != "" {
			p.Linef("%sif %s", indent, r.Condition)
		}
		if r.Action != "" {
			p.Linef("%sdo %s", indent, r.Action)
		}
	}
}

const modeIndent = "            "

// PrintModeVerdicts writes how runs kept to a file's tables.
func PrintModeVerdicts(w io.Writer, file string, verdicts []*modes.Verdict) error {
	p := &page.Page{}
	for i, v := range verdicts {
		if i > 0 {
			p.Linef("")
		}
		forbidden := 0
		for _, f := range v.Forbidden {
			writeForbidden(p, file, f)
			forbidden += f.Count
		}
		for _, o := range v.Overstays {
			writeOverstay(p, file, o)
		}
		for _, u := range v.Unexercised {
			writeUnexercised(p, file, u)
		}
		for _, note := range v.Notes {
			p.Linef("%-11s %s", "note", note)
		}
		outcome := "passes"
		if v.Failed() {
			outcome = "fails"
		}
		p.Linef("%s.%s %s: %s, %s forbidden, %s stuck, %d of %s exercised", v.Role, v.Var, outcome,
			page.Counted(v.Changes, "change"), page.Grouped(forbidden), page.Counted(len(v.Overstays), "member"), v.Rows-len(v.Unexercised), page.Counted(v.Rows, "row"))
	}
	_, err := p.WriteTo(w)
	return err
}

func writeForbidden(p *page.Page, file string, f modes.Forbidden) {
	if f.From == "" {
		p.Linef("%-11s start as %s, %s", "forbidden", f.To, page.Counted(f.Count, "time"))
	} else {
		p.Linef("%-11s %s -> %s (%s), %s", "forbidden", f.From, f.To, f.Event, page.Counted(f.Count, "time"))
	}
	p.Linef("%sfirst %s", modeIndent, placeText(f.First))
	for _, m := range f.Misfits {
		p.Linef("%snot by %s:%d: %s", modeIndent, file, m.Line, m.Reason)
	}
	if f.From != "" && f.Misfits == nil {
		p.Linef("%sno row leads from the one mode to the other", modeIndent)
	}
	if f.Via != "" {
		p.Linef("%sif it went by %s, it did so within one step, which is recorded whole", modeIndent, f.Via)
	}
}

func writeOverstay(p *page.Page, file string, o modes.Overstay) {
	end := "and never left"
	if o.Left {
		end = "before it left"
	}
	p.Linef("%-11s %s stayed in %s for %v %s", "stuck", o.Since.Member.Name, o.Mode, o.Length, end)
	p.Linef("%sentered %s", modeIndent, placeText(o.Since))
	p.Linef("%s%s:%d allows %v; it stayed longer %s", modeIndent, file, o.Line, o.Limit, page.Counted(o.Count, "time"))
}

func writeUnexercised(p *page.Page, file string, u modes.Unexercised) {
	p.Linef("%-11s %s:%d: %s", "unexercised", file, u.Line, strings.Join(u.Cells(), " | "))
	if u.Path == nil {
		p.Linef("%sno path of the table leads to it from the start", modeIndent)
		return
	}
	path := []string{u.Path[0].From}
	for _, r := range u.Path {
		path = append(path, fmt.Sprintf("-(%s)-> %s", cmp.Or(r.Event, "any event"), cmp.Or(r.To, "any mode")))
	}
	p.Linef("%spath:  %s", modeIndent, strings.Join(path, " "))
	p.Linef("%sfault: %s", modeIndent, u.Fault)
}

func placeText(at modes.Place) string {
	text := fmt.Sprintf("on %s in %s, at its event %d", at.Member.Name, at.Run.Name, at.State)
	if at.Site != "" {
		text += ", written at " + at.Site
	}
	return text
}
