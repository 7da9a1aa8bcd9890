package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/cutmine/cutmine/internal/mine/modes"
)

func printModeTables(w io.Writer, summary string, tables []*modes.Table) error {
	p := &page{width: terminalWidth(w)}
	p.linef("%s", summary)
	for _, t := range tables {
		var starts []string
		for _, m := range t.Modes {
			if m.Start {
				starts = append(starts, m.Name)
			}
		}
		p.linef("")
		p.linef("%s starts as %s", t.Title(), strings.Join(starts, " or "))
		p.modeRows(t.Rows)
	}
	_, err := p.WriteTo(w)
	return err
}

// modeRows gives conditions and actions their own columns if there is room, and
// otherwise lines below their row.
func (p *page) modeRows(rows []modes.Row) {
	wide := [][]string{{"COUNT", "MODE", "EVENT", "CONDITION", "NEW MODE", "FUNCTION", "ACTION"}}
	narrow := [][]string{{"COUNT", "MODE", "EVENT", "NEW MODE", "FUNCTION"}}
	for _, r := range rows {
		function := cmp.Or(r.Function, "-")
		wide = append(wide, []string{grouped(r.Count), r.From, r.Event, cmp.Or(r.Condition, "-"), r.To, function, cmp.Or(r.Action, "-")})
		narrow = append(narrow, []string{grouped(r.Count), r.From, r.Event, r.To, function})
	}
	var laid page
	laid.table("", 1, wide)
	fits := true
	for line := range strings.Lines(laid.String()) {
		fits = fits && len(line) <= cmp.Or(p.width, 120)
	}
	if fits {
		p.Write(laid.Bytes())
		return
	}
	laid.Reset()
	laid.table("", 1, narrow)
	lines := strings.SplitAfter(laid.String(), "\n")
	indent := strings.Repeat(" ", strings.Index(lines[0], "MODE")+4)
	p.WriteString(lines[0])
	for i, r := range rows {
		if p.WriteString(lines[i+1]); r.Condition != "" {
			p.linef("%sif %s", indent, r.Condition)
		}
		if r.Action != "" {
			p.linef("%sdo %s", indent, r.Action)
		}
	}
}

const modeIndent = "            "

func printModeVerdicts(w io.Writer, file string, verdicts []*modes.Verdict) error {
	p := &page{}
	for i, v := range verdicts {
		if i > 0 {
			p.linef("")
		}
		forbidden := 0
		for _, f := range v.Forbidden {
			p.forbidden(file, f)
			forbidden += f.Count
		}
		for _, o := range v.Overstays {
			p.overstay(file, o)
		}
		for _, u := range v.Unexercised {
			p.unexercised(file, u)
		}
		for _, note := range v.Notes {
			p.linef("%-11s %s", "note", note)
		}
		outcome := "passes"
		if v.Failed() {
			outcome = "fails"
		}
		p.linef("%s.%s %s: %s, %s forbidden, %s stuck, %d of %s exercised", v.Role, v.Var, outcome,
			counted(v.Changes, "change"), grouped(forbidden), counted(len(v.Overstays), "member"), v.Rows-len(v.Unexercised), counted(v.Rows, "row"))
	}
	_, err := p.WriteTo(w)
	return err
}

func (p *page) forbidden(file string, f modes.Forbidden) {
	if f.From == "" {
		p.linef("%-11s start as %s, %s", "forbidden", f.To, counted(f.Count, "time"))
	} else {
		p.linef("%-11s %s -> %s (%s), %s", "forbidden", f.From, f.To, f.Event, counted(f.Count, "time"))
	}
	p.linef("%sfirst %s", modeIndent, placeText(f.First))
	for _, m := range f.Misfits {
		p.linef("%snot by %s:%d: %s", modeIndent, file, m.Line, m.Reason)
	}
	if f.From != "" && f.Misfits == nil {
		p.linef("%sno row leads from the one mode to the other", modeIndent)
	}
	if f.Via != "" {
		p.linef("%sif it went by %s, it did so within one step, which is recorded whole", modeIndent, f.Via)
	}
}

func (p *page) overstay(file string, o modes.Overstay) {
	end := "and never left"
	if o.Left {
		end = "before it left"
	}
	p.linef("%-11s %s stayed in %s for %v %s", "stuck", o.Since.Member.Name, o.Mode, o.Length, end)
	p.linef("%sentered %s", modeIndent, placeText(o.Since))
	p.linef("%s%s:%d allows %v; it stayed longer %s", modeIndent, file, o.Line, o.Limit, counted(o.Count, "time"))
}

func (p *page) unexercised(file string, u modes.Unexercised) {
	p.linef("%-11s %s:%d: %s", "unexercised", file, u.Line, strings.Join(u.Cells(), " | "))
	if u.Path == nil {
		p.linef("%sno path of the table leads to it from the start", modeIndent)
		return
	}
	path := []string{u.Path[0].From}
	for _, r := range u.Path {
		path = append(path, fmt.Sprintf("-(%s)-> %s", cmp.Or(r.Event, "any event"), cmp.Or(r.To, "any mode")))
	}
	p.linef("%spath:  %s", modeIndent, strings.Join(path, " "))
	p.linef("%sfault: %s", modeIndent, u.Fault)
}

func placeText(at modes.Place) string {
	text := fmt.Sprintf("on %s in %s, at its event %d", at.Member.Name, at.Run.Name, at.State)
	if at.Site != "" {
		text += ", written at " + at.Site
	}
	return text
}
