package check

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/trace"
)

// This file says what a run's gaps leave of a verdict.
//
// A line that speaks of state in a gap may have been false there, so it cannot hold.
// Its violations are mostly real, since what was recorded did happen. The exception
// is a line about a whole role that may lack members:
//
//	count(raft, .leads) <= 1    two leaders are too many, whoever else there was
//	count(raft, .leads) >= 1    the leader may be the one that is missing
//
// Such a line is searched in a weaker form, which no further member can make true.

// gapsIn returns the gaps, of all the runs, that an invariant speaks of.
func (c *Corpus) gapsIn(inv *lang.Invariant) []trace.Gap {
	return slices.DeleteFunc(c.gaps(), func(g trace.Gap) bool { return !touches(inv, g) })
}

// gaps returns the gaps of all the runs, each once.
func (c *Corpus) gaps() (gaps []trace.Gap) {
	for _, x := range c.Indexes {
		for _, g := range x.Run.Gaps {
			if !slices.Contains(gaps, g) {
				gaps = append(gaps, g)
			}
		}
	}
	return gaps
}

// touches reports whether an invariant speaks of the members or the variable that a gap is about.
func touches(inv *lang.Invariant, g trace.Gap) bool {
	roles := rolesOf(inv)
	for _, role := range roles {
		if g.Var == "" && isOf(g, role) {
			return true
		}
	}
	for e := range inv.Body().Walk() {
		if e.Op == lang.Field && isOf(g, roles[e.N]) && (isWithin(e.Name, g.Var) || isWithin(g.Var, e.Name)) {
			return true
		}
		for _, source := range e.Sources() {
			if isOf(g, source.Role) && (g.Var == "" || isWithin(source.Var, g.Var) || isWithin(g.Var, source.Var)) {
				return true
			}
		}
	}
	return false
}

// hidesTheEnd reports whether an invariant is about the last state of a run, and a gap
// may have kept that from being recorded. What a log cut short ends with did happen,
// but need not have lasted. Members that are missing from a role cast no doubt on the rest.
func hidesTheEnd(run *trace.Run, inv *lang.Invariant) bool {
	return inv.Scope == lang.Finally && slices.ContainsFunc(run.Gaps, func(g trace.Gap) bool {
		onlyLacksMembers := g.Role != "" && g.Var == ""
		return touches(inv, g) && !onlyLacksMembers
	})
}

func isOf(g trace.Gap, role string) bool { return g.Role == "" || g.Role == role }

// isWithin reports whether a variable's path is outer, or leads through it.
func isWithin(path, outer string) bool { return strings.HasPrefix(path+".", outer+".") }

// rolesOf returns the role of each member that an invariant speaks of, by its number.
func rolesOf(inv *lang.Invariant) map[int]string {
	roles := map[int]string{}
	for i, n := range inv.Names {
		roles[i] = n.Role
	}
	for e := range inv.Body().Walk() {
		if e.Op == lang.Members {
			roles[e.N] = e.Name
		}
	}
	return roles
}

// blameGaps returns the error for a line that names what no run has, if that may be
// for a gap. Unlike the plain error, another run that has the name does not lift it.
func (c *Corpus) blameGaps(err error) error {
	unknown, ok := errors.AsType[*lang.UnknownError](err)
	if !ok {
		return err
	}
	gaps := slices.DeleteFunc(c.gaps(), func(g trace.Gap) bool {
		if !isOf(g, cmp.Or(unknown.Role, unknown.Name)) {
			return true
		}
		endsAPath := strings.Contains("."+g.Var+".", "."+unknown.Name+".")
		return g.Var != "" && !endsAPath && !isWithin(unknown.Name, g.Var)
	})
	switch {
	case len(gaps) > 0:
		return fmt.Errorf("%s; but %s", err.Error(), brief(gapCauses(gaps)))
	case unknown.Role != "" && !unknown.IsStruct && c.isOfGo():
		return fmt.Errorf("%w; if the program has it, name it with --watch", err)
	}
	return err
}

// isOfGo reports whether some run is a recording of a Go program.
func (c *Corpus) isOfGo() bool {
	return slices.ContainsFunc(c.Indexes, func(x *search.Index) bool {
		return slices.ContainsFunc(x.Run.Nodes, func(n *trace.Node) bool { return n.Deferred })
	})
}

func gapCauses(gaps []trace.Gap) (causes []string) {
	for _, g := range gaps {
		cause := g.Cause
		if g.Remedy != "" {
			cause += "; " + g.Remedy
		}
		if !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return causes
}

// A shortfall is the gaps that may have cost a run some members.
type shortfall []trace.Gap

func shortfallOf(run *trace.Run) shortfall {
	return slices.DeleteFunc(slices.Clone(run.Gaps), func(g trace.Gap) bool { return g.Var != "" })
}

func (s shortfall) lacks(role string) bool {
	return slices.ContainsFunc(s, func(g trace.Gap) bool { return isOf(g, role) })
}

// affects reports whether e speaks of all the members of a role that may lack some.
func (s shortfall) affects(e *lang.Expr) bool {
	for n := range e.Walk() {
		if n.Op == lang.Members && s.lacks(n.Name) {
			return true
		}
	}
	return false
}

// weaken returns an invariant whose violations are those of inv whatever members
// are missing, or nil if none can be.
func (s shortfall) weaken(inv *lang.Invariant) *lang.Invariant {
	if inv.Exists && slices.ContainsFunc(inv.Names, func(b lang.Binding) bool { return s.lacks(b.Role) }) {
		return nil
	}
	weaker := *inv
	weaker.Claim = s.bound(inv.Claim, true)
	if inv.Premise != nil {
		weaker.Premise = s.bound(inv.Premise, false)
	}
	return &weaker
}

// bound returns the condition that e is true with any further members, or if
// lenient, that it may be with some.
func (s shortfall) bound(e *lang.Expr, lenient bool) *lang.Expr {
	if !s.affects(e) {
		return e
	}
	switch e.Op {
	case "!":
		return lang.New("!", s.bound(e.Args[0], !lenient))
	case "&&", "||":
		joined := lang.New(e.Op)
		for _, arg := range e.Args {
			joined.Args = append(joined.Args, s.bound(arg, lenient))
		}
		return joined
	case "all", "none", "acyclic": // once false, always false
		if lenient && s.onlyGains(e.Args[0]) {
			return e
		}
	case "any":
		if !lenient && s.onlyGains(e.Args[0]) {
			return e
		}
	case "one":
		return s.bound(lang.New("==", lang.New("count", e.Args...), lang.Int(1)), lenient)
	case "<", "<=", "==", "!=", ">=", ">":
		if bounded := s.boundComparison(e, lenient); bounded != nil {
			return bounded
		}
	}
	// It could be either. It stays in the line, which says nothing where its variables have no values.
	if lenient {
		return lang.New("||", lang.Literal(value.OfBool(true)), e)
	}
	return lang.New("&&", lang.Literal(value.OfBool(false)), e)
}

// boundComparison is bound for a number that can only rise against one that stays.
// It returns nil if nothing is known.
func (s shortfall) boundComparison(e *lang.Expr, lenient bool) *lang.Expr {
	rising, fixed, outcomes := e.Args[0], e.Args[1], lang.Comparisons[e.Op]
	if s.affects(fixed) {
		rising, fixed, outcomes = fixed, rising, outcomes.Flip()
	}
	if s.affects(fixed) || !s.onlyRises(rising) {
		return nil
	}
	switch {
	case lenient && outcomes == lang.Less:
		return lang.New("<", rising, fixed)
	case lenient && outcomes&lang.Greater == 0:
		return lang.New("<=", rising, fixed)
	case !lenient && outcomes == lang.Greater|lang.Equal:
		return lang.New(">=", rising, fixed)
	case !lenient && outcomes&lang.Greater != 0:
		return lang.New(">", rising, fixed)
	}
	return nil
}

func (s shortfall) onlyRises(e *lang.Expr) bool {
	return (e.Op == "count" || e.Op == "len") && s.onlyGains(e.Args[0])
}

// onlyGains reports whether further members can only add elements to a list.
func (s shortfall) onlyGains(list *lang.Expr) bool {
	switch list.Op {
	case lang.Members:
		return !s.affects(list.Args[0])
	case "filter", "map":
		return s.onlyGains(list.Args[0]) && !s.affects(list.Args[1]) && !list.Args[1].Contains(lang.Place)
	case "uniq":
		return s.onlyGains(list.Args[0])
	}
	return false
}

// Unrecorded says in brief why some of the runs' state was not recorded, and
// reports whether any was not.
func (c *Corpus) Unrecorded() (causes string, ok bool) {
	gaps := c.gaps()
	return brief(gapCauses(gaps)), len(gaps) > 0
}
