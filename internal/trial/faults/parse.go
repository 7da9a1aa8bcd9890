package faults

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Read reads a plan, as docs/faults.md describes it. If the nodes are known, a
// rule may name no other.
func Read(name string, r io.Reader, nodes []string) (*Plan, error) {
	f, err := textfile.New(name, r)
	if err != nil {
		return nil, err
	}
	plan := &Plan{}
	for f.Scan() {
		indent := f.Text()[:len(f.Text())-len(strings.TrimLeft(f.Text(), " \t"))]
		p := &parser{plan: plan, nodes: nodes, file: name, line: f.Line(), text: indent + lang.StripComment(f.Text())}
		switch {
		case p.atEnd():
		case p.peek(`measure\s+[^\s:]`):
			plan.Measures = append(plan.Measures, p.measure())
		default:
			plan.Rules = append(plan.Rules, p.rule())
		}
		if p.err != nil {
			return nil, p.err
		}
	}
	if f.Err() == nil && plan.Rules == nil && plan.Measures == nil {
		return nil, fmt.Errorf("%s has no rules", name)
	}
	if f.Err() != nil {
		return nil, f.Err()
	}
	return plan, plan.Check(nil)
}

// A parser reads one line. After its first error it reads nothing.
type parser struct {
	plan  *Plan
	nodes []string
	file  string
	line  int
	text  string
	at    int
	err   error
}

// A position is a place in a file.
type position struct {
	file         string
	line, column int
}

func (p position) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d:%d: %s", p.file, p.line, p.column, fmt.Sprintf(format, args...))
}

// position returns where the next word is.
func (p *parser) position() position {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], " \t"))
	return position{p.file, p.line, utf8.RuneCountInString(p.text[:p.at]) + 1}
}

func (p *parser) fail(at position, format string, args ...any) {
	if p.err == nil {
		p.err, p.at = at.errorf(format, args...), len(p.text)
	}
}

func (p *parser) expected(what string) {
	at, found := p.position(), "the end of the line"
	if !p.atEnd() {
		found = strconv.Quote(strings.Fields(p.text[p.at:])[0])
	}
	p.fail(at, "expected %s, found %s", what, found)
}

func (p *parser) atEnd() bool { return strings.TrimSpace(p.text[p.at:]) == "" }

func (p *parser) match(pattern string) []string {
	p.position()
	return regexp.MustCompile(`^(?:` + pattern + `)`).FindStringSubmatch(p.text[p.at:])
}

func (p *parser) peek(pattern string) bool { return p.match(pattern) != nil }

// take reads what matches a pattern, and returns its groups, or nil.
func (p *parser) take(pattern string) []string {
	m := p.match(pattern)
	if m != nil {
		p.at += len(m[0])
	}
	return m
}

func (p *parser) word(w string) bool { return p.take(w+`\b`) != nil }

const (
	namePattern   = `[\pL_][\pL\pN_]*`
	labelPattern  = `[\pL_][\pL\pN_-]*`
	quotedPattern = `"(?:[^"\\]|\\.)*"`
)

func (p *parser) label() string {
	at := p.position()
	m := p.take(`(` + labelPattern + `)\s*:`)
	if m == nil {
		return ""
	}
	if p.plan.rule(m[1]) != nil || slices.ContainsFunc(p.plan.Measures, func(old *Measure) bool { return old.Name == m[1] }) {
		p.fail(at, "the name %s is taken", m[1])
	}
	return m[1]
}

func (p *Plan) rule(name string) *Rule {
	if i := slices.IndexFunc(p.Rules, func(r *Rule) bool { return r.Name == name }); i >= 0 {
		return p.Rules[i]
	}
	return nil
}

func (p *parser) earlierRule() *Rule {
	if m := p.match(labelPattern); m != nil && p.plan.rule(m[0]) != nil {
		return p.plan.rule(p.take(labelPattern)[0])
	}
	p.expected("the name of an earlier rule")
	return nil
}

func (p *parser) rule() *Rule {
	r := &Rule{Name: p.label(), Place: fmt.Sprint(p.file, ":", p.line), times: 1}
	if r.Name == "" {
		r.Name = fmt.Sprint("line ", p.line)
	}
	if p.word("after") {
		r.after = p.earlierRule()
	}
	if p.word("wait") {
		r.wait = p.interval()
	}
	if p.word("when") {
		r.when = p.condition(r.after.names(), len(lang.SplitImplication(p.text[p.at:])[0]))
	}
	if p.take("=>") == nil {
		p.expected(`"after", "wait", "when" or "=>", in that order`)
	}
	for more := true; more; more = p.take(";") != nil {
		r.actions = append(r.actions, p.action(r.names()))
	}
	at := p.position()
	if m := p.take(`([1-9]\d{0,8})\s+times\b`); m != nil {
		r.times, _ = strconv.Atoi(m[1])
	} else if p.word("always") {
		r.times = 0
	} else {
		p.word("once")
	}
	timed := r.wait.least > 0 || slices.ContainsFunc(r.actions, func(a action) bool { return a.lasts.least > 0 })
	if r.times == 0 && r.after == nil && r.when == nil && !timed {
		p.fail(at, `nothing keeps this rule from firing all the time; give it "wait", "when" or "after"`)
	}
	if !p.atEnd() {
		p.expected(`";", "once", "3 times", "always" or the end of the line`)
	}
	return r
}

func (p *parser) interval() interval {
	const duration = `(?:\d+(?:\.\d+)?[a-zµ]+)+`
	at := p.position()
	m := p.take(`(` + duration + `)(?:\.\.(` + duration + `))?`)
	if m == nil {
		p.expected("a time such as 500ms, or a range such as 1s..3s")
		return interval{}
	}
	if m[2] == "" {
		m[2] = m[1]
	}
	least, errLeast := time.ParseDuration(m[1])
	most, errMost := time.ParseDuration(m[2])
	if errLeast != nil || errMost != nil || most < least {
		p.fail(at, "%s is neither a time such as 500ms nor a range such as 1s..3s", m[0])
		return interval{}
	}
	return interval{least, most}
}

// condition reads the next so many bytes: perhaps some names, and an expression.
func (p *parser) condition(inherited []lang.Binding, length int) *condition {
	const binding = `((?:` + namePattern + `\s*,\s*)*` + namePattern + `)\s+in\s+([\pL_][\pL\pN_./-]*|` + quotedPattern + `)\s*`
	c, end := &condition{names: slices.Clone(inherited), inherited: len(inherited)}, p.at+length
	for more := p.peek(`(?:` + binding + `,\s*)*` + binding + `:`); more && p.err == nil; more = p.take(":") == nil {
		p.take(",")
		at, m := p.position(), p.take(binding)
		if role, err := strconv.Unquote(m[2]); err == nil {
			m[2] = role
		}
		for _, name := range identifier().FindAllString(m[1], -1) {
			if slices.ContainsFunc(c.names, func(b lang.Binding) bool { return b.Name == name }) {
				p.fail(at, "the name %s is bound already", name)
			}
			c.names = append(c.names, lang.Binding{Name: name, Role: m[2]})
		}
	}
	if c.at = p.position(); p.err == nil {
		c.source, p.at = p.text[p.at:max(end, p.at)], max(end, p.at)
	}
	c.line = p.text
	return c
}

func (p *parser) action(names []lang.Binding) action {
	i := slices.IndexFunc(verbs, func(v verb) bool { return p.word(string(v)) })
	if i < 0 {
		p.expected("kill, restart, pause, partition, heal, drop, delay or mark")
		return action{}
	}
	a, at := action{verb: verbs[i], percent: 100}, p.position()
	if a.verb == delay {
		a.delay = p.interval()
	} else if m := p.match(`(\d+(?:\.\d+)?)%`); m != nil && a.verb == drop {
		if a.percent, _ = strconv.ParseFloat(p.take(`([\d.]+)%`)[1], 64); a.percent == 0 || a.percent > 100 {
			p.fail(at, "a share is above 0%% and at most 100%%")
		}
	}
	if a.verb == mark || a.verb == heal && (p.atEnd() || p.peek(`;|(?:once|always)\b|\d`)) {
		return a
	}
	at = p.position()
	if a.from = p.group(names); a.verb.isOfLinks() {
		if arrow := p.take(`<?->`); arrow != nil {
			a.oneWay, a.to = arrow[0] == "->", p.group(names)
		}
		if len(a.from) == 1 && slices.Equal(a.from, a.to) {
			p.fail(at, "a link needs two different nodes")
		}
	} else if a.from == nil {
		p.fail(at, "%s needs a bound name, or a node's name in quotes", a.verb)
	}
	if a.verb != heal && a.verb != restart && p.word("for") {
		a.lasts = p.interval()
	}
	return a
}

func (p *parser) group(names []lang.Binding) (g group) {
	if p.take(`\*`) != nil {
		return nil
	}
	for more := true; more; more = p.take(",") != nil {
		at := p.position()
		if m := p.take(quotedPattern); m != nil {
			node, _ := strconv.Unquote(m[0])
			if g = append(g, target{node: node}); node == "" || p.nodes != nil && !slices.Contains(p.nodes, node) {
				p.fail(at, "there is no node %s; the Procfile has %s", m[0], strings.Join(p.nodes, ", "))
			}
		} else if m := p.take(namePattern); m == nil {
			p.expected(`a bound name, a node's name in quotes, or "*"`)
		} else if i := slices.IndexFunc(names, func(b lang.Binding) bool { return b.Name == m[0] }); i >= 0 {
			g = append(g, target{binding: i})
		} else {
			p.fail(at, `%s is not bound by "when %[1]s in role:"; a node's own name goes in quotes`, m[0])
		}
	}
	return g
}

func (p *parser) measure() *Measure {
	p.word("measure")
	m := &Measure{Name: p.label()}
	switch {
	case m.Name == "":
		p.expected(`a name and ":"`)
	case p.take(`time\s+in\b`) != nil:
		m.Kind, m.goal = TimeIn, p.bracketed(nil)
	case p.take(`ends\s+in\b`) != nil:
		m.Kind, m.goal = EndsIn, p.bracketed(nil)
	case p.word("from"):
		var names []lang.Binding
		if m.Kind = TimeTo; p.peek(`\(`) {
			m.start = p.bracketed(nil)
			names = m.start.names
		} else {
			m.rule = p.earlierRule()
			names = m.rule.names()
		}
		if !p.word("to") {
			p.expected(`"to"`)
		}
		m.goal = p.bracketed(names)
	default:
		p.expected(`"from", "time in" or "ends in"`)
	}
	if !p.atEnd() {
		p.expected("the end of the line")
	}
	return m
}

func (p *parser) bracketed(inherited []lang.Binding) *condition {
	at := p.position()
	if p.take(`\(`) == nil {
		p.expected("a condition in brackets")
	}
	length := lang.ClosingBracket(p.text[p.at:])
	if length < 0 {
		p.fail(at, "this bracket is never closed")
	}
	c := p.condition(inherited, max(length, 0))
	p.take(`\)`)
	return c
}
