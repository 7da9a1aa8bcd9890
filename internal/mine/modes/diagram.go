package modes

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// An Edge is the rows that lead from one mode to another, by their numbers in Modes.
type Edge struct {
	From, To int
	Labels   []string // the functions, or the events where those are not known, with their counts
}

// Edges returns the table as a diagram.
func (t *Table) Edges() []Edge {
	index := func(name string) int { return slices.IndexFunc(t.Modes, func(m Mode) bool { return m.Name == name }) }
	type label struct {
		from, to int
		text     string
	}
	var labels []label
	count := map[label]int{}
	for _, r := range t.Rows {
		l := label{index(r.From), index(r.To), r.Function}
		if l.text == "" {
			l.text = r.Event
		}
		if count[l] == 0 {
			labels = append(labels, l)
		}
		count[l] += r.Count
	}
	var edges []Edge
	for _, l := range labels {
		if n := len(edges); n == 0 || edges[n-1].From != l.from || edges[n-1].To != l.to {
			edges = append(edges, Edge{From: l.from, To: l.to})
		}
		last := &edges[len(edges)-1]
		last.Labels = append(last.Labels, fmt.Sprintf("%s (%d)", l.text, count[l]))
	}
	return edges
}

// Mermaid returns one state diagram, with a box for each table.
func Mermaid(tables []*Table) string {
	var b strings.Builder
	b.WriteString("stateDiagram-v2\n")
	for n, t := range tables {
		fmt.Fprintf(&b, "  state \"%s\" as t%d {\n", mermaidText(t.Title()), n)
		for i, m := range t.Modes {
			fmt.Fprintf(&b, "    state \"%s\" as t%dm%d\n", mermaidText(m.Name), n, i)
			if m.Start {
				fmt.Fprintf(&b, "    [*] --> t%dm%d\n", n, i)
			}
		}
		for _, e := range t.Edges() {
			fmt.Fprintf(&b, "    t%dm%d --> t%[1]dm%[3]d: %s\n", n, e.From, e.To, joinLabels(e, mermaidText, "<br>"))
		}
		b.WriteString("  }\n")
	}
	return b.String()
}

// DOT returns one graph for Graphviz, with a cluster for each table.
func DOT(tables []*Table) string {
	var b strings.Builder
	b.WriteString("digraph modes {\n  node [shape=box, style=rounded]\n")
	for n, t := range tables {
		fmt.Fprintf(&b, "  subgraph cluster_t%d {\n    label=\"%s\"\n    t%[1]d [shape=point]\n", n, dotText(t.Title()))
		for i, m := range t.Modes {
			fmt.Fprintf(&b, "    t%dm%d [label=\"%s\"]\n", n, i, dotText(m.Name))
			if m.Start {
				fmt.Fprintf(&b, "    t%d -> t%[1]dm%d\n", n, i)
			}
		}
		for _, e := range t.Edges() {
			fmt.Fprintf(&b, "    t%dm%d -> t%[1]dm%[3]d [label=\"%s\"]\n", n, e.From, e.To, joinLabels(e, dotText, `\n`))
		}
		b.WriteString("  }\n")
	}
	return b.String() + "}\n"
}

func joinLabels(e Edge, escape func(string) string, lineBreak string) string {
	lines := make([]string, len(e.Labels))
	for i, label := range e.Labels {
		lines[i] = escape(label)
	}
	return strings.Join(lines, lineBreak)
}

// mermaidText writes as an entity whatever could be syntax, Markdown or HTML.
func mermaidText(s string) string {
	var b strings.Builder
	for _, r := range textfile.Printable(s) {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .,()!", r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	// Mermaid finds this keyword anywhere in a line.
	return strings.ReplaceAll(b.String(), "direction ", "direction#32;")
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotText(s string) string { return dotEscaper.Replace(textfile.Printable(s)) }
