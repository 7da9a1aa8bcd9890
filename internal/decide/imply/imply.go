// Package imply tells whether an invariant follows from others, so that a table
// says nothing twice. It misses some implications. It assumes that what is
// compared has an order, which is why it decides what is shown and never what holds.
package imply

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Facts is a growing set of invariants. The zero Facts is empty.
type Facts struct {
	all      []*lang.Invariant
	theories map[string]*theory // by scope and roles
}

// Add adds an invariant to the facts.
func (f *Facts) Add(inv *lang.Invariant) { f.all = append(f.all, inv) }

// Imply reports whether the facts imply inv.
func (f *Facts) Imply(inv *lang.Invariant) bool {
	inv = withoutExists(inv)
	key := []string{inv.Scope, inv.Except.String()}
	for _, n := range inv.Names {
		key = append(key, n.Role)
	}
	t := f.theories[strings.Join(key, "\x00")]
	if t == nil {
		if f.theories == nil {
			f.theories = map[string]*theory{}
		}
		t = newTheory()
		f.theories[strings.Join(key, "\x00")] = t
	}
	for ; t.facts < len(f.all); t.facts++ {
		fact := withoutExists(f.all[t.facts])
		for _, names := range instances(fact, inv) {
			t.add(t.clause(fact.Body().Rename(func(n int) int {
				if n < len(names) {
					return names[n]
				}
				return n
			})))
		}
	}
	return t.entails(t.clause(inv.Body()))
}

// withoutExists writes "exists" over one name as a count.
func withoutExists(inv *lang.Invariant) *lang.Invariant {
	if !inv.Exists || len(inv.Names) > 1 {
		return inv
	}
	count := lang.New("count", lang.Over(inv.Names[0].Role, inv.Body()))
	return &lang.Invariant{Scope: inv.Scope, Except: inv.Except, Claim: lang.New(">=", count, lang.Int(1))}
}

// instances returns the ways in which a fact's names may stand for a goal's.
func instances(fact, goal *lang.Invariant) [][]int {
	strength := func(inv *lang.Invariant) int { return -slices.Index(lang.Scopes, inv.Scope) }
	switch {
	case fact.Exists || goal.Exists || fact.Except > goal.Except:
		return nil
	case !lang.OfCuts(fact.Scope):
		// A chain is made of messages, and adds nothing where they say the same.
		related := fact.Scope == goal.Scope || fact.Scope == lang.Message && goal.Scope == lang.Chain
		if related && fact.Names[0].Role == goal.Names[0].Role && fact.Names[1].Role == goal.Names[1].Role {
			return [][]int{{0, 1}}
		}
		return nil
	case goal.Scope == lang.Step:
		if fact.Scope != lang.Always || len(fact.Names) != 1 {
			return nil
		}
	case lang.OfCuts(goal.Scope) && strength(fact) < strength(goal):
		return nil
	case fact.Scope == lang.Settled && !lang.OfCuts(goal.Scope):
		return nil
	case fact.Scope == lang.Drained && goal.Scope == lang.Message:
		return nil
	}
	ways := [][]int{nil}
	for _, n := range fact.Names {
		var longer [][]int
		for _, way := range ways {
			for i, m := range goal.Names {
				if m.Role == n.Role && !slices.Contains(way, i) {
					longer = append(longer, append(slices.Clip(way), i))
				}
			}
		}
		ways = longer
	}
	return ways
}
