package depend

// This file adds the dependences of calls. Arguments flow into the callee, and its
// results and what it writes through references flow back. All those edges bear one
// number for each call and callee, by which a search pairs the way in with the way out.

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/graph"
)

func (d *Dependences) call(site ssa.CallInstruction) {
	call := site.Common()
	if builtin, ok := call.Value.(*ssa.Builtin); ok {
		d.builtin(site, builtin.Name())
		return
	}
	args := call.Args
	if call.IsInvoke() {
		args = append([]ssa.Value{call.Value}, args...)
	}
	for _, callee := range d.Callees[site] {
		d.enter(site, args, callee)
	}
	// A net.Conn may be a type of the program's, and may as well be net's own.
	if d.Callees[site] == nil || call.IsInvoke() && !d.Own[call.Method.Pkg()] {
		d.summarizeCall(site, args)
	}
}

func (d *Dependences) enter(site ssa.CallInstruction, args []ssa.Value, callee *ssa.Function) {
	d.calls++
	pass := func(from, to graph.Node, t types.Type, there, back graph.Crossing) {
		d.Add(graph.Edge{From: from, To: to, Flow: graph.Copies, Crossing: there, Call: d.calls})
		if d.isReference(t) {
			d.Add(graph.Edge{From: Through(to), To: Through(from), Flow: graph.Aliases, Crossing: back, Call: d.calls})
		}
	}
	d.Add(graph.Edge{From: d.Runs(site), To: d.Entry(callee), Flow: graph.Decides, Crossing: graph.Enters, Call: d.calls})
	if site.Common().StaticCallee() == nil {
		d.Add(graph.Edge{From: d.Value(site.Common().Value), To: d.Entry(callee), Flow: graph.Decides, Crossing: graph.Enters, Call: d.calls})
	}
	for i, param := range callee.Params[:min(len(args), len(callee.Params))] {
		pass(d.Value(args[i]), d.Value(param), param.Type(), graph.Enters, graph.Leaves)
	}
	if v := site.Value(); v != nil {
		for i := range callee.Signature.Results().Len() {
			t := callee.Signature.Results().At(i).Type()
			pass(d.Result(Result{callee, i, true}), d.Result(Result{Of: v, Index: i}), t, graph.Leaves, graph.Enters)
		}
	}
}

func (d *Dependences) builtin(site ssa.CallInstruction, name string) {
	args := site.Common().Args
	switch name {
	case "copy", "delete":
		d.Link(d.Value(args[1]), Through(d.Value(args[0])), graph.Computes)
		d.Change(site, args[0])
	case "clear", "close":
		d.Change(site, args[0])
	}
	if v := site.Value(); v != nil {
		f := graph.Computes
		if name == "append" || name == "ssa:wrapnilchk" {
			f = graph.Copies
		}
		for _, arg := range args {
			d.Link(d.Value(arg), d.Value(v), f)
		}
	}
}
