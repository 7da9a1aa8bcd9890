package choose

// This file scores a variable that does not change while the program serves. Most of
// those are settings, of no use to the miner. Three kinds are:
//
//	send(Message{From: n.id})   // a name, of the member or of its group
//	if len(n.acks) >= n.quorum  // a limit
//	if n.isPrimary { … }        // the part that the member plays

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/usage"
)

const (
	filedBonus    = 6 // for a name under which its struct is kept in a map
	boundingBonus = 6 // for a limit that is compared with a variable which changes

	// A switch among the settings gives a member its part if this many functions ask for it.
	minSwitchTests = 3
)

// judgeFixed is judge for a variable that never changes.
func (s *Chooser) judgeFixed(v *types.Var, p usage.Profile, outer context) (candidate, bool) {
	n := s.Variables[v]
	out := strength(n, s.SentData, s.Sent)
	c := candidate{path: []*types.Var{v}, score: magnitude(p[usage.Reads]) + out - outer.depth*outer.depth}
	bounds := p[usage.Orders]+p[usage.Equates] > 0 && s.boundsState(v)
	switch t := code.Pointee(v.Type()); {
	case code.IsTime(t) || p[usage.Reads] == 0 && outer.depth > 0:
		return candidate{}, false
	case p[usage.Reads] == 0 && v.IsField() && s.Varies[v] && is(t, types.IsInteger|types.IsString):
		// The program sets it and never reads it, so it is there for an observer.
		c.class, c.score = limit, 1
		if is(t, types.IsString) {
			c.class = name
		}
		return c, true
	case s.isName(v, p, out, outer):
		c.class = name
		c.score += perDeciders * (magnitude(p[usage.Keys]) + magnitude(p[usage.Equates]))
		if p[usage.Files] > 0 {
			c.score += filedBonus
		}
		if s.isRelayed(v, usage.Equates, usage.Keys) {
			c.score += relayedBonus
		}
	case is(t, types.IsNumeric) && bounds:
		c.class = limit
		c.score += boundingBonus
	case outer.depth == 0 && (is(t, types.IsNumeric) && p[usage.Orders] > 0 || isList(t) && p[usage.Consults] > 0):
		c.class = limit // a quorum, or the peers that it is of
	case p[usage.Tests] > 0 && s.varies(v) && (is(t, types.IsBoolean) || isEnumeration(t) || outer.depth == 0):
		if outer.depth > 0 && p[usage.Tests] < minSwitchTests || isCollection(t) {
			return candidate{}, false
		}
		c.class = part
		c.score += magnitude(p[usage.Tests])
	default:
		return candidate{}, false
	}
	c.score = max(1, c.score)
	return c, out != untied || s.Received.Has(n) || c.class != part && p.Decisions() > 0
}

// isName reports whether v may be a name: it is sent, compared for equality or used as a key.
func (s *Chooser) isName(v *types.Var, p usage.Profile, out int, outer context) bool {
	t := code.Pointee(v.Type())
	_, isArray := t.Underlying().(*types.Array)
	couldName := is(t, types.IsInteger|types.IsString) || isArray && code.IsBytes(t)
	if !couldName || isEnumeration(t) || !s.varies(v) {
		return false
	}
	matched := p[usage.Equates] + p[usage.Files]
	if is(t, types.IsInteger) {
		// A ring may add to a number that is a name, and an election may put two in order.
		// But most numbers that are treated so are amounts, and among settings all are.
		amount := p[usage.Orders] + p[usage.Computes]
		if amount > 0 && outer.settings || p[usage.Orders] > matched {
			return false
		}
	}
	if matched+p[usage.Keys] > 0 {
		return true
	}
	// Much goes into messages in some way. Of a part's variables, ask for a plain copy.
	signs := is(t, types.IsString) && len(s.Into[v]) > 0 || s.isRelayed(v, usage.Equates, usage.Keys)
	return out == byData && (outer.depth == 0 || signs)
}

// varies reports whether v may differ from one member to another.
func (s *Chooser) varies(v *types.Var) bool { return v.Exported() && v.IsField() || s.Varies[v] }

// boundsState reports whether v is compared with a variable that changes.
func (s *Chooser) boundsState(v *types.Var) bool {
	return slices.ContainsFunc(s.Rivals[v], func(rival *types.Var) bool { return s.profile(rival, nil).Writes() > 0 })
}

// is reports whether t is a basic type with one of the given properties.
func is(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

// isList reports whether t is a collection of numbers or strings.
func isList(t types.Type) bool {
	return isCollection(t) && code.ElementOf(t) != nil && is(code.ElementOf(t), types.IsInteger|types.IsString)
}
