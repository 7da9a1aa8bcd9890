// Package wording says in plain words what an invariant means.
//
// Each relation and each atom brings its own words, with placeholders for terms.
// This package fills them in, says whose each term is, and joins them:
//
//	atom        "they have the same {v}"
//	relation    "{x} is at most {y}"
//	sentence    Of any two nodes, if they have the same term, one's commit is at most the other's last.
package wording

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

var scopeWords = map[string]string{
	lang.Drained: "with no message in flight, ",
	lang.Settled: "with no message in flight and the nodes concerned idle, ",
	lang.Message: "after a message, ",
	lang.Chain:   "along a chain of messages, ",
}

// Having words an atom about one term as what a member has.
func Having(a *structure.Atom) string {
	f := a.Parts[0]
	phrase := map[string]string{
		"{x} is set": "{v} set", "{x} is not set": "no {v} set", "{x} is not {c}": "{v} other than {c}", "{x} is itself": "{v} set to their own {y}",
	}[a.Meaning]
	if phrase == "" {
		phrase = strings.Replace(a.Meaning, "{x} is", "{v}", 1)
	}
	return f.Words(phrase, func(t *structure.Term) string { return t.Noun })
}

// Sentence makes a sentence of a clause that is true in a scope.
func Sentence(scope, clause string) string {
	s := scopeWords[scope] + clause
	if first, size := utf8.DecodeRuneInString(s); size > 0 {
		s = string(unicode.ToUpper(first)) + s[size:]
	}
	return s + "."
}

// Clause words a claim about a view's members under a premise. Meaning is the claim's
// words, with placeholders; without any, the claim is given in the invariant
// language. Conditional says that the meaning has a condition of its own.
func Clause(v *sample.View, premise []*structure.Atom, claim structure.Formula, meaning string, conditional bool) string {
	if meaning == "" {
		return claim.Expr().Format(v.Names)
	}
	n := &namer{View: v}
	// A condition on one member reads best once the member is introduced: "in any node, if its ...".
	introduced := n.isOfOne() && (len(premise) > 0 || conditional)
	if introduced {
		n.first = structure.SideA
	}
	var conditions []string
	for _, a := range premise {
		switch {
		case a.Halves != nil:
			conditions = append(conditions, "both have "+Having(a))
		case a.Symmetric && !v.Symmetric():
			conditions = append(conditions, a.Parts[0].Words("{x} equals {y}", n.name))
		default:
			conditions = append(conditions, a.Parts[0].Words(a.Meaning, n.name))
		}
	}
	s := claim.Words(meaning, n.name)
	if conditions != nil {
		s = "if " + strings.Join(conditions, " and ") + ", " + s
	}
	switch role := v.Roles[0]; {
	case introduced && role.Traits.HasMembers:
		return "in any " + role.Name + ", " + s
	case v.Symmetric():
		return "of any two " + Plural(role.Name) + ", " + s
	}
	return s
}

// A namer says whose a term is, as a sentence goes along.
type namer struct {
	*sample.View
	first int // the side that was mentioned first
}

// isOfOne reports whether the sentence is about one member, if at two times.
func (n *namer) isOfOne() bool { return len(n.Roles) == 1 || n.Step }

// name returns a term's noun with its owner.
func (n *namer) name(t *structure.Term) string {
	if t.Sides == structure.BothSides {
		collection := t.Variables[0]
		return n.owner(t.Variables[1].Sides) + " " + strings.TrimSuffix(t.Noun, collection.Noun) + n.name(collection)
	}
	return n.owner(t.Sides) + " " + t.Noun
}

// owner returns the possessive for a side, and notes the first side to be mentioned.
func (n *namer) owner(sides int) string {
	role, mentioned := n.Roles[sides>>1].Name, n.first != 0
	if !mentioned {
		n.first = sides
	}
	switch {
	case !n.Roles[0].Traits.HasMembers:
		return "the"
	case n.isOfOne() && mentioned:
		return "its"
	case n.isOfOne():
		return "each " + role + "'s"
	case n.Roles[0] != n.Roles[1] && !n.Ordered:
		return "the " + role + "'s"
	case n.Ordered:
		return []string{"the sender's", "the receiver's"}[sides>>1]
	case sides == n.first:
		return "one's"
	}
	return "the other's"
}

// Plural returns the word for several members of a role.
func Plural(role string) string {
	if strings.HasSuffix(role, "s") || strings.HasSuffix(role, "ch") || strings.HasSuffix(role, "y") || strings.HasSuffix(role, "x") {
		return role + " members"
	}
	return role + "s"
}
