package code

// This file finds what each call may run.
//
// Variable type analysis follows a concrete type to the interfaces that it is put in,
// so s.store.Put() calls only the stores that can be in that field. It loses a value
// that has been through code with no body, such as a container/list. If it finds
// nothing for a method of the program's own interface, every implementation counts.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/callgraph"
	"golang.org/x/tools/go/callgraph/vta"
	"golang.org/x/tools/go/ssa"
)

// findCallees fills p.Callees and p.Callers.
func (p *Program) findCallees() {
	index := make(map[*ssa.Function]int)
	set := make(map[*ssa.Function]bool)
	byName := make(map[string][]*ssa.Function)
	for i, fn := range p.Functions {
		index[fn], set[fn] = i, true
		if fn.Signature.Recv() != nil {
			byName[fn.Name()] = append(byName[fn.Name()], fn)
		}
	}
	p.Callees = make(map[ssa.CallInstruction][]*ssa.Function)
	p.Callers = make(map[*ssa.Function]int)
	link := func(site ssa.CallInstruction, callee *ssa.Function) {
		if set[callee] && !slices.Contains(p.Callees[site], callee) {
			p.Callees[site] = append(p.Callees[site], callee)
			p.Callers[callee]++
		}
	}
	calls := vta.CallGraph(set, nil)
	for _, fn := range p.Functions {
		out := calls.Nodes[fn].Out
		slices.SortFunc(out, func(a, b *callgraph.Edge) int { return index[a.Callee.Func] - index[b.Callee.Func] })
		for _, e := range out {
			link(e.Site, e.Callee.Func)
		}
		for instr := range Instructions(fn) {
			site, ok := instr.(ssa.CallInstruction)
			if !ok || !site.Common().IsInvoke() || p.Callees[site] != nil || !p.Own[site.Common().Method.Pkg()] {
				continue
			}
			for _, method := range byName[site.Common().Method.Name()] {
				if mayImplement(method.Signature.Recv().Type(), site.Common().Value.Type()) {
					link(site, method)
				}
			}
		}
	}
}

// mayImplement goes by the methods' names where type parameters hide their signatures.
func mayImplement(t, wanted types.Type) bool {
	iface, ok := wanted.Underlying().(*types.Interface)
	if named := NamedOf(wanted); !ok || named == nil || named.TypeArgs().Len() == 0 {
		return ok && types.Implements(t, iface)
	}
	for method := range iface.Methods() {
		if found, _, _ := types.LookupFieldOrMethod(t, true, method.Pkg(), method.Name()); found == nil {
			return false
		}
	}
	return true
}
