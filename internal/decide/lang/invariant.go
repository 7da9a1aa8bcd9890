package lang

import (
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
	Quiet   = "quiet"
	Finally = "finally"
	Message = "message"
	Chain   = "chain"
	Step    = "step"
)

// Scopes lists the scopes, those of cuts first. None comes after one that it implies.
var Scopes = []string{Always, Drained, Settled, Quiet, Finally, Message, Chain, Step}

// narrowing has the scopes of cuts of which each has only cuts of the one before.
var narrowing = []string{Always, Drained, Settled, Quiet}

// OfCuts reports whether a scope speaks of cuts, and not of ordered pairs of states.
func OfCuts(scope string) bool { return scope == Finally || slices.Contains(narrowing, scope) }

// IsDrained reports whether a scope speaks only of cuts with no message in flight.
func IsDrained(scope string) bool { return scope == Chain || slices.Contains(narrowing[1:], scope) }

// Includes reports whether what holds in one scope of cuts holds in another. A
// run may be stopped at any moment, so only always includes finally.
func Includes(wider, narrower string) bool {
	if wider == Finally || narrower == Finally {
		return wider == Always || wider == narrower
	}
	return slices.Index(narrowing, wider) <= slices.Index(narrowing, narrower)
}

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
