package units

// This file summarises functions, and applies the summaries at their calls. That of
//
//	func later(a, b uint64) uint64 { if a > b { return a }; return b }
//
// says that a is compared with b, and that the result is assigned from both. So
// later(n.term, m.Term) joins two terms, and later(n.commit, m.Commit) two indexes.
//
// A function that is a value is a place, with its arguments and results within it.
// A closure's summary is applied to those, and a call of the value assigns to them.

import (
	"cmp"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A summary is the facts that name a function's parameters or results.
type summary struct {
	facts   []fact
	done    bool
	partial bool // by recursion, it calls a function whose summary was not done
}

// maxPasses bounds the readings of a function. Each takes values once more round its loops.
const maxPasses = 4

func (a *Analysis) readFunctions() {
	for _, fn := range a.program.Functions {
		a.summaryOf(fn)
	}
	for _, fn := range a.program.Functions {
		if a.summaries[fn].partial {
			a.summaries[fn] = a.summarise(fn, &summary{})
		}
	}
}

func (a *Analysis) summaryOf(fn *ssa.Function) *summary {
	if a.summaries[fn] == nil {
		a.summaries[fn] = &summary{}
		a.summarise(fn, a.summaries[fn])
	}
	return a.summaries[fn]
}

func (a *Analysis) summarise(fn *ssa.Function, s *summary) *summary {
	f := &frame{Analysis: a, fn: fn, summary: s, stated: map[fact]bool{}, values: map[slot]value{}, locals: map[slot]*Place{}}
	for i, p := range fn.Params {
		f.enter(p, i)
	}
	for i, captured := range fn.FreeVars {
		f.enter(captured, len(fn.Params)+i)
	}
	for i := range fn.Signature.Results().Len() {
		f.results = append(f.results, newRoot(result, ""))
		f.results[i].index = i
	}
	blocks := fn.DomPreorder()
	for range maxPasses {
		f.changed = false
		for _, block := range blocks {
			for _, instr := range block.Instrs {
				f.read(instr)
			}
		}
		if !f.changed {
			break
		}
	}
	f.nameResult()
	s.done = true
	return s
}

func (f *frame) enter(v ssa.Value, index int) {
	if !f.isRecord(v.Type()) {
		p := newRoot(parameter, "")
		p.index = index
		f.define(slot{v, 0}, valueAt(p))
	}
}

// nameResult makes a watched method return its own place, as a getter does its field.
func (f *frame) nameResult() {
	m, ok := f.fn.Object().(*types.Func)
	if !ok || !f.watched[fullName(m)] {
		return
	}
	p := f.Method(m)
	for _, x := range slices.Clone(f.summary.facts) {
		if x.a == f.results[0] {
			f.state(fact{assigned, p, x.b, x.tie})
		}
	}
	f.state(fact{assigned, f.results[0], p, exact})
}

// apply states a function's summary of the given arguments and results.
func (f *frame) apply(fn *ssa.Function, args, results []value) {
	s := f.summaryOf(fn)
	if !s.done {
		f.summary.partial = true
		return
	}
	var actual func(p *Place) value
	actual = func(p *Place) value {
		switch {
		case !p.isOpen():
			return valueAt(p)
		case p.parent != nil:
			return actual(p.parent).within(p.name)
		case p.is(parameter) && p.index < len(args):
			return args[p.index]
		case p.is(result) && p.index < len(results):
			return results[p.index]
		}
		return nil
	}
	for _, x := range s.facts {
		a := actual(x.a)
		if len(a) == 0 {
			continue
		}
		if b := actual(x.b).loosened(x.tie); x.relation == assigned {
			f.assign(a, b)
		} else {
			f.relate(x.relation, a, b)
		}
	}
}

// The names of a function's arguments and results, as places within it.
func argumentName(i int) string { return "(" + strconv.Itoa(i) + ")" }
func resultName(i int) string   { return "()" + strconv.Itoa(i) }

// closure returns the origins of v, which is fn as a value.
func (f *frame) closure(v ssa.Value, fn *ssa.Function, captured []ssa.Value) value {
	if fn.Blocks == nil {
		return nil
	}
	self := f.local(slot{v, 0}, closure)
	var args, results []value
	for i := range fn.Params {
		args = append(args, self.within(argumentName(i)))
	}
	for i := range fn.Signature.Results().Len() {
		results = append(results, self.within(resultName(i)))
	}
	f.apply(fn, append(args, f.ofEach(captured)...), results)
	return self
}

func (f *frame) ofEach(operands []ssa.Value) []value {
	values := make([]value, len(operands))
	for i, v := range operands {
		values[i] = f.of(v)
	}
	return values
}

// A call is one place where a function is called.
type call struct {
	site     ssa.CallInstruction
	operands []ssa.Value // the receiver comes first
	args     []value     // parallel to operands
	results  []value     // a local for each, or nil if it is not used
}

// result returns the local for a result, or nil.
func (c *call) result(i int) value {
	if i < len(c.results) {
		return c.results[i]
	}
	return nil
}

func (f *frame) call(site ssa.CallInstruction) {
	common := site.Common()
	c := &call{site: site, operands: common.Args}
	if common.IsInvoke() {
		c.operands = append([]ssa.Value{common.Value}, common.Args...)
	}
	c.args = f.ofEach(c.operands)
	if v := site.Value(); v != nil {
		c.results = make([]value, common.Signature().Results().Len())
		for i := range c.results {
			if !f.isRecord(common.Signature().Results().At(i).Type()) {
				c.results[i] = f.fresh(slot{v, i})
			}
		}
	}

	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		f.builtin(builtin.Name(), c)
		return
	}
	switch callee := common.StaticCallee(); {
	case common.IsInvoke():
		f.invoke(common.Method, c)
	case callee == nil:
		f.callValue(f.of(common.Value), c)
	case f.hasCode(callee):
		if made, ok := common.Value.(*ssa.MakeClosure); ok {
			c.args = append(c.args, f.ofEach(made.Bindings)...)
		}
		f.apply(callee, c.args, c.results)
	default:
		if declared, ok := callee.Object().(*types.Func); ok {
			f.library(declared.Origin(), c)
		}
	}
}

// hasCode reports whether fn's body says what it does. An instance of a library's
// generic function may have a body that only calls the original.
func (f *frame) hasCode(fn *ssa.Function) bool {
	return cmp.Or(fn.Origin(), fn).Blocks != nil && fn.Blocks != nil
}

func (f *frame) invoke(method *types.Func, c *call) {
	callees := f.program.Callees[c.site]
	for _, callee := range callees {
		f.apply(callee, c.args, c.results)
	}
	switch {
	case callees != nil:
	case f.program.Own[method.Pkg()] && len(c.args) == 1 && code.NamedOf(method.Signature().Recv().Type()) != nil:
		// The program's user implements it. A getter, as of a log's last index, gives one thing to all.
		f.assign(c.result(0), valueAt(f.Method(method)))
	default:
		f.library(method, c)
	}
}

func (f *frame) callValue(fn value, c *call) {
	for i, arg := range c.args {
		f.assign(fn.within(argumentName(i)), arg)
	}
	for i, r := range c.results {
		f.assign(r, fn.within(resultName(i)))
	}
}
