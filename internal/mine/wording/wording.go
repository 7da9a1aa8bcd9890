// Package wording says in plain words what an invariant means.
//
// Each relation and each atom brings its own words, with placeholders for terms.
// This package fills them in, says whose each term is, and joins them. What two
// members have in common sets the scene, and a mode that both are in picks them out:
//
//	a.shard == b.shard && a.term == b.term     Within one shard and term,
//	&& a.leader != "" && b.leader != ""        any two nodes with leader set
//	=> a.leader == b.leader                    have the same leader.
package wording

import (
	"slices"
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
	lang.Quiet:   "whenever the whole system is idle, ",
	lang.Finally: "in the end, ",
	lang.Message: "after a message, ",
	lang.Chain:   "along a chain of messages, ",
}

// A Claim is a relation with its words. Without any, it is given in the invariant language.
type Claim struct {
	structure.Formula
	Meaning   string // with placeholders: "{x} is at most {y}"
	OfPeers   string // what any two peers do, if it compares them in one variable
	Exclusive bool   // it denies one member the mode that the premise gives the other
}

// Having words an atom about one term as what a member has.
func Having(a *structure.Atom) string {
	phrase := map[string]string{
		"{x} is set": "{v} set", "{x} is not set": "no {v} set", "{x} is not {c}": "{v} other than {c}", "{x} is itself": "{v} set to their own {y}",
		"the key is in {x}": "the key in {v}", "the key is not in {x}": "no such key in {v}",
		"{x} is at most {y}": "{y} at or past the key", "{x} is not {y}": "{y} other than the key",
	}[a.Meaning]
	if phrase == "" {
		phrase = strings.Replace(a.Meaning, "{x} is", "{v}", 1)
	}
	return a.Parts[0].Words(phrase, func(t *structure.Term) string { return t.Noun })
}

// Sentence makes a sentence of a clause that is true in a scope.
func Sentence(scope, clause string) string {
	s := scopeWords[scope] + clause
	if first, size := utf8.DecodeRuneInString(s); size > 0 {
		s = string(unicode.ToUpper(first)) + s[size:]
	}
	return s + "."
}

// Clause words a claim about a view's members under a premise.
func Clause(v *sample.View, premise []*structure.Atom, claim Claim) string {
	if claim.Meaning == "" {
		return claim.Expr().Format(v.Names)
	}
	words := clause(v, premise, claim)
	if v.OfEntries() {
		words = strings.ReplaceAll(words, "the key ", v.Roles[0].Key.Noun+" ")
	}
	return words
}

func clause(v *sample.View, premise []*structure.Atom, claim Claim) string {
	scene, rest := setScene(v, premise)
	role := v.Roles[0].Name
	ofBoth := !slices.ContainsFunc(rest, func(a *structure.Atom) bool { return a.Halves == nil })
	switch {
	case claim.Exclusive && len(rest) == 1:
		return scene + "at most one " + role + " has " + Having(rest[0])
	case claim.OfPeers != "" && v.Symmetric() && ofBoth:
		subject := "any two " + Plural(role)
		var modes []string
		for _, a := range rest {
			modes = append(modes, Having(a))
		}
		if modes != nil {
			subject += " with " + List(modes)
		}
		return scene + subject + " " + claim.Words(claim.OfPeers, func(t *structure.Term) string { return t.Noun })
	}

	n := &namer{View: v}
	var conditions []string
	for _, a := range rest {
		conditions = append(conditions, n.condition(a))
	}
	if conditions == nil {
		return scene + n.claim(claim)
	}
	return scene + "if " + List(conditions) + ", " + n.claim(claim)
}

// setScene returns the words for what a view's members have in common, and the other atoms.
func setScene(v *sample.View, premise []*structure.Atom) (scene string, rest []*structure.Atom) {
	var common []string
	if v.Pairing != nil {
		common = slices.Clone(v.Pairing.Groups)
	}
	for _, a := range premise {
		if a.Sort == structure.SameEpoch && a.Terms()[0].Part < structure.Entry {
			common = append(common, a.Terms()[0].Noun)
		} else {
			rest = append(rest, a)
		}
	}
	scene = whose(v)
	if common != nil {
		scene += "within one " + List(common) + ", "
	}
	switch r := v.Roles[0]; r.Depth() {
	case 1:
		scene += "for each key " + r.Key.Noun + ", "
	case 2:
		scene += "for all keys " + r.Owner.Key.Noun + " and " + r.Key.Noun + ", "
	}
	return scene, rest
}

// whose returns the words for the member that a view is about, or for two that are parts of one node.
func whose(v *sample.View) string {
	switch {
	case !v.Roles[0].Traits.HasMembers:
		return ""
	case v.Pairing == nil:
		return "in each " + v.Roles[0].Name + ", "
	case v.OfEnds():
		return "at the two ends of a link, "
	case !v.Pairing.Joined:
		return ""
	}
	if pointer, side := v.Pairing.Pointer(); pointer != nil {
		return "for each " + v.Roles[side].Name + " and the " + v.Roles[1-side].Name + " that is its " + pointer.Noun + ", "
	}
	return "on each node, "
}

// A namer says whose a term is, as a sentence goes along.
type namer struct {
	*sample.View
	first, mentioned int // the side that was mentioned first, and all that were
}

func (n *namer) condition(a *structure.Atom) string {
	switch {
	case a.Halves != nil && n.Step:
		return a.Parts[0].Words(strings.Replace(a.Meaning, " is ", " stays ", 1), n.name)
	case a.Halves != nil:
		return "two " + Plural(n.Roles[0].Name) + " both have " + Having(a)
	case a.Symmetric && !n.Symmetric():
		return a.Parts[0].Words("{x} equals {y}", n.name)
	case a.Symmetric:
		return a.Parts[0].Words("two "+Plural(n.Roles[0].Name)+" have the same {v}", n.name)
	case n.Step:
		return a.Parts[0].Words("{x} stays the same", n.name)
	}
	return a.Parts[0].Words(a.Meaning, n.name)
}

func (n *namer) claim(c Claim) string {
	isRace := c.Source == "x <= y" && n.Symmetric() && structure.IsAlike(c.Terms[0], c.Terms[1])
	if !isRace || n.mentioned != n.first || n.first == 0 {
		return c.Words(c.Meaning, n.name)
	}
	if c.Terms[1].Sides == n.first {
		return c.Words("no other's {v} is above its own", n.name)
	}
	return c.Words("no other's {v} is below its own", n.name)
}

// name returns a term's noun with its owner.
func (n *namer) name(t *structure.Term) string {
	switch {
	case t.Part == structure.Key:
		return t.Noun
	case t.Sides == structure.BothSides:
		collection := t.Variables[0]
		return "the " + strings.TrimSuffix(t.Noun, "in "+collection.Noun) + "that " + n.name(collection) + " has for " + n.whom(t.Variables[1].Sides)
	case t.IsLength() || t.IsCount():
		measure, of, _ := strings.Cut(t.Noun, " of ")
		return "the " + measure + " of " + n.owner(t.Sides) + of
	case len(t.Variables) > 1 && !t.Indexed && n.Pairing == nil:
		return "its " + t.Noun
	}
	return n.owner(t.Sides) + t.Noun
}

// owner returns the possessive for a side, with a space after it. A sentence about one member needs none.
func (n *namer) owner(sides int) string {
	switch {
	case n.Pairing == nil:
		return ""
	case n.Symmetric() && n.mentioned == sides:
		return "its "
	}
	return n.whom(sides) + "'s "
}

// whom returns the words for a side's member, and notes that it was mentioned.
func (n *namer) whom(sides int) string {
	role, again := n.Roles[sides>>1].Name, n.mentioned&sides != 0
	n.mentioned |= sides
	if n.first == 0 {
		n.first = sides
	}
	switch {
	case n.Ordered && !n.Step:
		return []string{"the sender", "the receiver"}[sides>>1]
	case n.Roles[0].Name != n.Roles[1].Name:
		return "the " + role
	case sides == n.first && again:
		return "the first"
	case sides == n.first:
		return "one " + role
	case again:
		return "the other"
	}
	return "another"
}

// Join makes one sentence of several, and says only once how they all begin.
func Join(sentences []string) string {
	opening := sentences[0]
	for _, s := range sentences {
		for !strings.HasPrefix(s, opening) || opening != "" && !strings.HasSuffix(opening, ", ") {
			opening = opening[:len(opening)-1]
		}
	}
	if opening == "" {
		return strings.Join(sentences, " ")
	}
	clauses := make([]string, len(sentences))
	for i, s := range sentences {
		clauses[i] = strings.TrimSuffix(s[len(opening):], ".")
	}
	return opening + strings.Join(clauses, "; ") + "."
}

// One returns the words for any one member of a role.
func One(role string) string {
	if role != "" && strings.ContainsAny(role[:1], "aeioAEIO") {
		return "an " + role
	}
	return "a " + role
}

// Plural returns the word for several members of a role.
func Plural(role string) string {
	if strings.HasSuffix(role, "s") || strings.HasSuffix(role, "ch") || strings.HasSuffix(role, "y") || strings.HasSuffix(role, "x") {
		return role + " members"
	}
	return role + "s"
}

// List joins words as a sentence does: "x, y and z".
func List(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
