// Package imply tells whether an invariant follows from others, so that a table
// says nothing twice. It misses some implications. It assumes that what is
// compared has an order, which is why it decides what is shown and never what holds.
package imply

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A fact and a goal each speak of members by name, so first the fact is said of the
// goal's members, in every way that their roles and scopes allow:
//
//	fact   always forall a in node: a.commit <= a.last
//	goal   drained forall a, b in node: a.last <= b.commit => a.commit <= b.last
//
//	gives  a.commit <= a.last    and    b.commit <= b.last
//
// What is left is about fixed members. It is broken into clauses (clauses.go), said of
// single entries where it is about collections (entries.go), and proved (theory.go). All
// goals with the same scope and roles share one theory, which takes in each fact once.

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
		t = &theory{terms: map[string]int{}}
		// In a settled cut, only the nodes that a line names are idle, and an aggregate names all.
		if lang.OfCuts(inv.Scope) && inv.Scope != lang.Settled {
			t.names = inv.Names
		}
		f.theories[strings.Join(key, "\x00")] = t
	}
	for ; t.facts < len(f.all); t.facts++ {
		fact := withoutExists(f.all[t.facts])
		for _, names := range instances(fact, inv) {
			t.addFact(fact.Body().Rename(func(n int) int {
				if n < len(names) {
					return names[n]
				}
				return n
			}))
		}
	}
	return t.proves(clausesOf(inv.Body()), 0)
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
	if fact.Exists || goal.Exists || fact.Except > goal.Except {
		return nil
	}
	if !lang.OfCuts(fact.Scope) {
		// Its two names have an order. A chain is made of messages, and adds nothing
		// where they say the same.
		related := fact.Scope == goal.Scope || fact.Scope == lang.Message && goal.Scope == lang.Chain
		if related && fact.Names[0].Role == goal.Names[0].Role && fact.Names[1].Role == goal.Names[1].Role {
			return [][]int{{0, 1}}
		}
		return nil
	}
	if !covers(fact, goal.Scope) {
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

// covers reports whether a fact about cuts is taken to hold in all the states of a scope.
func covers(fact *lang.Invariant, scope string) bool {
	switch {
	case scope == lang.Step: // a member's two states lie in no one cut, but each lies in some
		return fact.Scope == lang.Always && len(fact.Names) == 1
	case lang.OfCuts(scope):
		return lang.Includes(fact.Scope, scope)
	case fact.Scope == lang.Drained: // a message's two ends may have others in flight
		return scope != lang.Message
	}
	return fact.Scope == lang.Always
}
