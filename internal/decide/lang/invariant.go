package lang

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/base/pattern"
)

// The scopes of the language.
const (
	Always  = "always"
	Drained = "drained"
	Settled = "settled"
	Message = "message"
	Chain   = "chain"
	Step    = "step"
)

// Scopes lists the scopes, those of cuts first and strongest first.
var Scopes = []string{Always, Drained, Settled, Message, Chain, Step}

// OfCuts reports whether a scope speaks of cuts, and not of ordered pairs of states.
func OfCuts(scope string) bool { return scope == Always || scope == Drained || scope == Settled }

// ScopeOf returns the word with which a line begins, and so its scope if it parses.
func ScopeOf(line string) string {
	if m := scopePattern.FindStringSubmatch(strings.TrimSpace(line)); m != nil {
		return m[1]
	}
	return ""
}

// An Invariant is one line of the language. Its expressions know the members
// that Names binds by their index.
type Invariant struct {
	Scope   string
	Except  time.Duration // if not 0, it may be false for so long at a time
	Exists  bool
	Names   []Binding
	Premise *Expr // nil if there is none
	Claim   *Expr
}

// A Binding is a name for a member of a role.
type Binding struct{ Name, Role string }

// Body returns the invariant's expression, with its premise.
func (inv *Invariant) Body() *Expr {
	if inv.Premise == nil {
		return inv.Claim
	}
	return New("||", Not(inv.Premise), inv.Claim)
}

func (inv *Invariant) String() string {
	var b strings.Builder
	b.WriteString(inv.Scope + " ")
	if inv.Except != 0 {
		fmt.Fprintf(&b, "except %v ", inv.Except)
	}
	for i, n := range inv.Names {
		switch {
		case i == 0 && inv.Exists:
			b.WriteString("exists ")
		case i == 0:
			b.WriteString("forall ")
		case OfCuts(inv.Scope):
			b.WriteString(", ")
		default:
			b.WriteString(" -> ")
		}
		b.WriteString(n.Name)
		if i+1 == len(inv.Names) {
			b.WriteString(" in " + QuoteRole(n.Role) + ": ")
		} else if inv.Names[i+1].Role != n.Role {
			b.WriteString(" in " + QuoteRole(n.Role))
		}
	}
	if inv.Premise != nil {
		b.WriteString(inv.Premise.Format(inv.Names) + " => ")
	}
	b.WriteString(inv.Claim.Format(inv.Names))
	return b.String()
}

const (
	word     = `[\pL_][\pL\pN_]*`
	bareRole = word + `(?:[./-][\pL\pN_]+)*`
)

var (
	identifierPattern = pattern.OfNames(`^[\pL_][\pL\p{Nd}_]*$`) // as expr has them
	bareRolePattern   = pattern.OfNames(`^` + bareRole + `$`)
	scopePattern      = regexp.MustCompile(`^([^\s]+)\s*`)
	exceptPattern     = regexp.MustCompile(`^except\s+(\S+)\s*`)
	quantifierPattern = regexp.MustCompile(`^(forall|exists)\s+`)
	bindingPattern    = pattern.Lazy(`^(` + word + `)(?:\s+in\s+(` + bareRole + `|"(?:[^"\\]|\\.)*"))?\s*(,|->|:)\s*`)
)

// QuoteRole returns a role's name as a quantifier has it.
func QuoteRole(name string) string {
	if bareRolePattern(name) {
		return name
	}
	return strconv.Quote(name)
}

// Parse reads an invariant, without a comment, about the roles of a schema.
// Besides the language's own scopes it accepts those given, of ordered pairs.
func Parse(line string, schema *Schema, scopes ...string) (*Invariant, error) {
	if err := checkSize(line); err != nil {
		return nil, err
	}
	scopes = slices.Concat(Scopes, scopes)
	m := scopePattern.FindStringSubmatch(strings.TrimSpace(line))
	if m == nil || !slices.Contains(scopes, m[1]) {
		return nil, fmt.Errorf("an invariant begins with its scope, one of %s", strings.Join(scopes, ", "))
	}
	inv := &Invariant{Scope: m[1]}
	rest, err := inv.parseException(strings.TrimSpace(line)[len(m[0]):])
	if err == nil {
		rest, err = inv.parseQuantifier(rest)
	}
	if err != nil {
		return nil, err
	}
	if err := findSlips(rest); err != nil {
		return nil, err
	}
	parts := SplitImplication(rest)
	if len(parts) > 2 {
		return nil, errors.New(`an invariant has at most one "=>"`)
	}
	p := &converter{schema: schema, names: inv.Names}
	if len(parts) == 2 {
		if inv.Premise, err = p.condition(parts[0]); err != nil {
			return nil, err
		}
	}
	if inv.Claim, err = p.condition(parts[len(parts)-1]); err != nil {
		return nil, err
	}
	for _, n := range inv.Names {
		if _, err := schema.role(n.Role); err != nil {
			return nil, err
		}
	}
	if !OfCuts(inv.Scope) && inv.Body().Contains(Members) {
		return nil, fmt.Errorf("the scope %s speaks of two states, not of a whole role", inv.Scope)
	}
	return inv, nil
}

// Exception returns how long the invariant on a line may be false.
func Exception(line string) time.Duration {
	inv := &Invariant{Scope: Always}
	_, _ = inv.parseException(strings.TrimSpace(strings.TrimPrefix(line, Always))) // Parse will say what is wrong
	return inv.Except
}

// parseException reads "except 2s", if s begins so, and returns the rest.
func (inv *Invariant) parseException(s string) (rest string, err error) {
	m := exceptPattern.FindStringSubmatch(s)
	if m == nil {
		return s, nil
	}
	if inv.Except, err = time.ParseDuration(m[1]); err != nil || inv.Except <= 0 {
		return "", fmt.Errorf(`"except" needs a time such as 500ms or 2s, not %q`, m[1])
	}
	if inv.Scope != Always {
		return "", fmt.Errorf(`"except" goes with the scope %s only`, Always)
	}
	return s[len(m[0]):], nil
}

// parseQuantifier reads the quantifier, if s has one, and returns the rest.
func (inv *Invariant) parseQuantifier(s string) (string, error) {
	arrows := 0
	m := quantifierPattern.FindStringSubmatch(s)
	if m != nil {
		inv.Exists, s = m[1] == "exists", s[len(m[0]):]
	}
	for more := m != nil; more; more = m[3] != ":" {
		if m = bindingPattern().FindStringSubmatch(s); m == nil || m[3] == ":" && m[2] == "" {
			return "", errors.New(`a quantifier reads like "forall a, b in role:" or "forall c in client, s in server:"`)
		}
		if slices.ContainsFunc(inv.Names, func(b Binding) bool { return b.Name == m[1] }) {
			return "", fmt.Errorf("the name %s is bound twice", m[1])
		}
		inv.Names, s = append(inv.Names, Binding{Name: m[1]}), s[len(m[0]):]
		role := m[2]
		if unquoted, err := strconv.Unquote(role); err == nil {
			role = unquoted
		}
		for i := len(inv.Names) - 1; i >= 0 && inv.Names[i].Role == ""; i-- {
			inv.Names[i].Role = role
		}
		if m[3] == "->" {
			arrows++
		}
	}
	switch {
	case OfCuts(inv.Scope) && arrows > 0:
		return "", fmt.Errorf(`the scope %s separates names with ",", not "->"`, inv.Scope)
	case !OfCuts(inv.Scope) && (arrows != 1 || len(inv.Names) != 2 || inv.Exists):
		return "", fmt.Errorf(`the scope %s needs a quantifier like "forall a -> b in role:"`, inv.Scope)
	case inv.Scope == Step && inv.Names[0].Role != inv.Names[1].Role:
		return "", errors.New("the scope step speaks of one member, and so of one role")
	}
	return s, nil
}
