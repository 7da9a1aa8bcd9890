package modes

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// The two states of a step, as the members of an expression.
const (
	before = iota
	after
)

var stepNames = []lang.Binding{before: {Name: "old"}, after: {Name: "new"}}

// A predicate is an expression about a step.
type predicate struct {
	expr  *lang.Expr
	holds lang.Func
	reads []*lang.Expr // by slot
	env   lang.Env

	member  *trace.Member // the last that it was asked about
	columns []*trace.Column
}

func newPredicate(e *lang.Expr) *predicate {
	p := &predicate{expr: e}
	p.holds = lang.Compile(e.Replace(func(n *lang.Expr) *lang.Expr {
		if !n.IsState() {
			return nil
		}
		p.reads = append(p.reads, n)
		return &lang.Expr{Op: lang.Slot, N: len(p.reads) - 1}
	}))
	p.env.Slots = make([]value.Value, len(p.reads))
	return p
}

func (p *predicate) String() string { return p.expr.Format(stepNames) }

// decide returns whether p is true of a step. It is not known where a variable has no value.
func (p *predicate) decide(s step) (holds, known bool) {
	if p.member != s.Member {
		p.member, p.columns = s.Member, nil
		for _, read := range p.reads {
			if read.Op == lang.At {
				p.columns = append(p.columns, &s.Points)
			} else {
				p.columns = append(p.columns, s.column(read.Name))
			}
		}
	}
	known = true
	for i, read := range p.reads {
		p.env.Slots[i] = p.columns[i].At(s.state - after + int32(read.N))
		known = known && value.IsSet(p.env.Slots[i])
	}
	return known && p.holds.Holds(&p.env), known
}

func (p *predicate) holdsOfAll(steps []step) bool {
	return !slices.ContainsFunc(steps, func(s step) bool {
		holds, _ := p.decide(s)
		return !holds
	})
}
