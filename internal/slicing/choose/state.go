package choose

// This file scores a variable that changes while the program serves.
//
// State that matters is tied to the network, is used all over the code, is written in
// several places, and is what the code decides by. A term scores on all four. A count
// of requests is only ever added to, and no decision depends on it, so it is a statistic.

import (
	"go/types"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
	"github.com/cutmine/cutmine/internal/slicing/usage"
)

// A candidate is a variable that could be watched, as a path from some root.
type candidate struct {
	path    []*types.Var // the fields that lead to it, itself included
	class   class
	score   int            // compares it with others of its class; at least 1
	entries [][]*types.Var // see Choice.Entries
}

func (c candidate) leaf() *types.Var { return c.path[len(c.path)-1] }

// A class is what a variable is chosen for. Each has a share of a role's budget.
type class int

const (
	state     class = iota
	flag            // it is state, but a boolean, which is cheap to record and to mine, and has a budget of its own
	statistic       // it changes, but nothing is decided by it
	spare           // it changes, but is most likely a buffer, an estimate or a count that no one reads
	name            // it is fixed, and tells a member from others, or gives its group
	limit           // it is fixed, and state is compared with it
	part            // it is fixed, and the code branches on it
	reference       // it may point to a member of another role
	presence        // it is a pointer that comes and goes, and only that is recorded
	classes
)

// What makes up a score. Each count of functions is taken by its number of bits, so
// that the tenth function to use a variable says less than the second.
const (
	perReaders   = 2
	perWriters   = 2
	perDeciders  = 2
	orderedBonus = 3 // it is a position or a version, of which most invariants speak
	modeBonus    = 3 // it is an enumeration, from which invariants take their premises
	dataBonus    = 3 // it is a collection, which may be what the system is there to keep
	relayedBonus = 2 // it is copied to where it is decided by, as to a message's field
	depthPenalty = 3 // for each named field on the way to it

	// A part's own code may make much of a variable. But that scores no more than this
	// for each bit in the number of functions that use the part.
	perPartUser = 6

	// A setting that fewer functions write is only being adjusted or reloaded.
	minSettingWriters = 3
)

func magnitude(count int) int { return bits.Len(uint(count)) }

func (s *Chooser) profile(v, via *types.Var) usage.Profile {
	p, known := s.profiles[[2]*types.Var{v, via}]
	if !known {
		p = s.Of(v, via)
		s.profiles[[2]*types.Var{v, via}] = p
	}
	return p
}

// judge returns v as a candidate, unless it is of no use to the miner.
func (s *Chooser) judge(v *types.Var, outer context) (candidate, bool) {
	n, mentioned := s.Variables[v]
	p := s.profile(v, outer.via)
	switch {
	case !mentioned:
		return candidate{}, false
	case s.isOptional(v, p):
	case s.Implementations(code.Innermost(v.Type())) != nil && !s.isUnion(code.Innermost(v.Type())):
		return s.reference(v, outer), true
	case !s.isRecordable(v):
		return candidate{}, false
	}
	in, out := strength(n, s.ReceivedData, s.Received), strength(n, s.SentData, s.Sent)
	writes, adjusted := p.Writes(), false
	switch {
	case outer.settings && writes < minSettingWriters && p[usage.Counts] == 0:
		if c, ok := s.judgeFixed(v, p, outer); ok || writes == 0 {
			return c, ok
		}
		adjusted = true
	case writes > 0:
	case outer.replaced > 0:
		writes = outer.replaced
		if outer.received {
			in = byData
		}
	case !s.changesWithin(v):
		return s.judgeFixed(v, p, outer)
	}
	if in+out == untied || isClock(v, p) {
		return candidate{}, false
	}

	c := candidate{path: []*types.Var{v}, score: in + out + perWriters*magnitude(writes) + s.prominence(v, p)}
	c.score = max(1, c.score-depthPenalty*outer.depth)
	if adjusted {
		c.score = (c.score + 1) / 2
	}
	if entry := originOf(code.Innermost(v.Type())); entry != nil && s.isConnection(entry) && code.HasLock(entry) {
		c.score = (c.score + 1) / 2 // only the keys are recorded
	}
	estimate := is(code.Innermost(v.Type()), types.IsFloat) && outer.depth > 0
	readOut := p[usage.Reads] > p[usage.Counts] || out != untied || v.Exported()
	switch {
	case s.isBuffer(v, p) || s.holdsWaiters(v) || estimate, s.isStatistic(v, p) && !readOut:
		c.class = spare
	case s.isStatistic(v, p):
		c.class = statistic
	}
	return c, c.class == state || in != untied || out == byData
}

// prominence measures how much the code goes by v, whether or not it changes.
func (s *Chooser) prominence(v *types.Var, p usage.Profile) int {
	score := perReaders*magnitude(p[usage.Reads]) + perDeciders*magnitude(p.Decisions())
	switch {
	case isCollection(v.Type()):
		score += dataBonus
	case isEnumeration(v.Type()):
		score += modeBonus
	case p[usage.Orders] > 0:
		score += orderedBonus
	}
	if s.isRelayed(v, usage.Orders, usage.Equates, usage.Keys) {
		score += relayedBonus
	}
	return score
}

// isRelayed reports whether v is copied to a variable that is used in one of these ways.
func (s *Chooser) isRelayed(v *types.Var, kinds ...usage.Kind) bool {
	return slices.ContainsFunc(s.Into[v], func(copied *types.Var) bool {
		return slices.ContainsFunc(kinds, func(kind usage.Kind) bool { return s.profile(copied, nil)[kind] > 0 })
	})
}

// changesWithin reports whether what v leads to changes, though no write is seen to name v.
func (s *Chooser) changesWithin(v *types.Var) bool {
	if !isCollection(v.Type()) {
		return false
	}
	entry := s.OwnStruct(code.Innermost(v.Type()))
	if entry == nil {
		return s.Changed[v] && v.IsField() && !v.Exported() && s.isData(v.Type())
	}
	return v.IsField() && slices.ContainsFunc(slices.Collect(entry.Fields()), func(field *types.Var) bool {
		return s.profile(field.Origin(), nil).Writes() > 0
	})
}

// isOptional reports whether v is an interface that holds a small thing or nothing, as
// with a lease. The code sets it, clears it, and asks whether it is set.
func (s *Chooser) isOptional(v *types.Var, p usage.Profile) bool {
	cases := s.Implementations(v.Type())
	toggled := p[usage.Assigns] > 0 && p[usage.Tests] > 0
	return toggled && cases != nil && v.Type().String() != "error" && !slices.ContainsFunc(cases, func(t *types.Named) bool { return !s.isData(t) })
}

// isClock reports whether v only notes when something last happened. It changes
// all the time, and differently on each node.
func isClock(v *types.Var, p usage.Profile) bool {
	return p[usage.Stamps] > 0 && p[usage.Stamps] >= p[usage.Assigns] || code.IsTime(v.Type()) && p[usage.Orders] == 0
}

// isStatistic reports whether v is only added to, and nothing is decided by it.
func (s *Chooser) isStatistic(v *types.Var, p usage.Profile) bool {
	onlyCounted := p[usage.Counts] > 0 && p[usage.Assigns] == 0
	return onlyCounted && p.Decisions() == 0 && !s.isRelayed(v, usage.Orders, usage.Equates, usage.Keys)
}

// isBuffer reports whether v holds bytes or messages on their way, or scratch.
func (s *Chooser) isBuffer(v *types.Var, p usage.Profile) bool {
	list, isSlice := v.Type().Underlying().(*types.Slice)
	if !isSlice {
		return false
	}
	if code.IsBytes(list) {
		return true
	}
	emptied := p[usage.Resets]+p[usage.Recycles] > 0
	return emptied && (s.IsEnvelope(list.Elem()) || s.IsSent(list.Elem())) || p[usage.Recycles] >= max(1, p[usage.Assigns])
}

// holdsWaiters reports whether v is a collection of channels or functions, or of structs
// that have a channel and never change. Those are requests that wait for their answers.
func (s *Chooser) holdsWaiters(v *types.Var) bool {
	switch entry := code.Innermost(v.Type()); entry.Underlying().(type) {
	case *types.Chan, *types.Signature:
		return true
	case *types.Struct:
		if !isCollection(v.Type()) || s.OwnStruct(entry) == nil || !s.hasChannel(entry) {
			return false
		}
		return !s.changesWithin(v) || originOf(entry) != nil && s.isQueue(originOf(entry))
	}
	return false
}

// The strengths of a variable's tie to the network, in one direction. A score adds them up.
const (
	untied = iota
	byControl
	byData
)

// strength returns that of n's tie, given the slices by data alone and by any dependence.
func strength(n graph.Node, data, all *graph.Search) int {
	switch {
	case data.Has(n):
		return byData
	case all.Has(n):
		return byControl
	}
	return untied
}

// isEnumeration reports whether t is a named type with constants.
func isEnumeration(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if _, isBasic := t.Underlying().(*types.Basic); !ok || !isBasic || named.Obj().Pkg() == nil {
		return false
	}
	scope, count := named.Obj().Pkg().Scope(), 0
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), named) {
			count++
		}
	}
	return count > 1
}
