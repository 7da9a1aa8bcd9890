package lang

// This file parses a line. Its frame is read here, and its expressions by expr's parser:
//
//	always except 2s forall a, b in raft: a.term == b.term => a.lead == b.lead
//	scope  exception quantifier           premise             claim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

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
		m = bindingPattern().FindStringSubmatch(s)
		if m == nil || m[3] == ":" && m[2] == "" {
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
