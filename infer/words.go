package infer

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

var scopeWords = map[string]string{
	lang.Drained: "with no message in flight, ",
	lang.Settled: "at rest, ",
	lang.Message: "after a message, ",
	lang.Chain:   "along a chain of messages, ",
}

// words returns what a candidate means, as a sentence.
func (c *candidate) words() string {
	s := c.meaning
	if c.table != nil {
		s = c.relationWords()
	}
	s = scopeWords[c.inv.Scope] + s
	if first, size := utf8.DecodeRuneInString(s); size > 0 {
		s = string(unicode.ToUpper(first)) + s[size:]
	}
	return s + "."
}

func (c *candidate) relationWords() string {
	t, r := c.table, c.relation
	n := &namer{view: t.view}
	alone := len(t.roles) == 1 || t.step
	if alone && (c.premise.atoms != nil || r.guard != nil) {
		n.first = 1
	}
	lead := n.first != 0 && !t.roles[0].sampled
	var premise []string
	for _, a := range c.atoms() {
		switch {
		case a.halves != nil:
			premise = append(premise, "both have "+a.having())
		case a.symmetric && !t.symmetric():
			premise = append(premise, a.parts[0].words("{x} equals {y}", n.name))
		default:
			premise = append(premise, a.parts[0].words(a.meaning, n.name))
		}
	}
	meaning := r.Meaning
	if meaning == "" {
		return r.claim.expr().Format(t.names)
	}
	if r.alike != "" && r.isAlike() && t.symmetric() {
		meaning = r.alike
	}
	s := r.claim.words(meaning, n.name)
	if premise != nil {
		s = "if " + strings.Join(premise, " and ") + ", " + s
	}
	if lead {
		s = "in any " + t.roles[0].name + ", " + s
	} else if t.symmetric() {
		s = "of any two " + plural(t.roles[0].name) + ", " + s
	}
	return s
}

// having words an atom about one term as what a member has.
func (a *atom) having() string {
	f := a.parts[0]
	phrase := map[string]string{
		"{x} is set": "{v} set", "{x} is not set": "no {v} set", "{x} is not {c}": "{v} other than {c}", "{x} is itself": "{v} set to their own {y}",
	}[a.meaning]
	if phrase == "" {
		phrase = strings.Replace(a.meaning, "{x} is", "{v}", 1)
	}
	return f.words(phrase, func(t *Term) string { return t.noun })
}

// A namer says whose a term is, as a sentence goes along.
type namer struct {
	*view
	first int // the side that was mentioned first
}

func (n *namer) name(t *Term) string {
	if t.sides == 3 {
		collection := t.fields[0]
		return n.owner(t.fields[1].sides) + " " + strings.TrimSuffix(t.noun, collection.noun) + n.name(collection)
	}
	return n.owner(t.sides) + " " + t.noun
}

func (n *namer) owner(sides int) string {
	role, mentioned := n.roles[sides>>1].name, n.first != 0
	if !mentioned {
		n.first = sides
	}
	switch {
	case n.roles[0].sampled:
		return "the"
	case (len(n.roles) == 1 || n.step) && mentioned:
		return "its"
	case len(n.roles) == 1 || n.step:
		return "each " + role + "'s"
	case n.roles[0] != n.roles[1] && !n.ordered:
		return "the " + role + "'s"
	case n.ordered:
		return []string{"the sender's", "the receiver's"}[sides>>1]
	case sides == n.first:
		return "one's"
	}
	return "the other's"
}

func plural(role string) string {
	if strings.HasSuffix(role, "s") || strings.HasSuffix(role, "ch") || strings.HasSuffix(role, "y") || strings.HasSuffix(role, "x") {
		return role + " members"
	}
	return role + "s"
}
