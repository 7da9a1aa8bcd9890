package depend

// This file adds the dependences of a call with no body. Its callee is known by its
// name and signature: its results depend on its arguments, and it writes only where
// Go's conventions say that it does. One node stands for all that goes on inside. In
//
//	err := json.Unmarshal(data, &m)
//
// both arguments flow into that node, and it flows to err and to what is written through &m.

import (
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// An ExternalCall is a call that may run code with no body.
type ExternalCall struct {
	Site      ssa.CallInstruction
	Pkg       *types.Package // that declares the callee; nil for a function value
	Name      string
	Verb      string      // the first word of Name, unless the program chose that name
	Method    bool        // args[0] is the receiver
	Args      []ssa.Value // with any receiver
	Node      graph.Node  // what the callee makes of them
	Callbacks []*ssa.Function
}

// Path returns the import path of the callee's package, or "".
func (c *ExternalCall) Path() string {
	if c.Pkg == nil {
		return ""
	}
	return c.Pkg.Path()
}

// String names the callee as its documentation would.
func (c *ExternalCall) String() string {
	if c.Method {
		if named := code.NamedOf(c.Args[0].Type()); named != nil && named.Obj().Pkg() != nil {
			return named.Obj().Pkg().Name() + "." + named.Obj().Name() + "." + c.Name
		}
	} else if c.Pkg != nil {
		return c.Pkg.Name() + "." + c.Name
	}
	return c.Name
}

func (d *Dependences) summarizeCall(site ssa.CallInstruction, args []ssa.Value) {
	call := site.Common()
	c := &ExternalCall{Site: site, Args: args, Method: call.IsInvoke()}
	switch fn := call.StaticCallee(); {
	case call.IsInvoke():
		c.Pkg, c.Name = call.Method.Pkg(), call.Method.Name()
	case fn != nil && fn.Object() != nil:
		c.Pkg, c.Name, c.Method = fn.Object().Pkg(), fn.Object().Name(), fn.Signature.Recv() != nil
	default:
		if load, ok := call.Value.(*ssa.UnOp); ok && d.VariableAt(load.X) != nil {
			c.Name = d.VariableAt(load.X).Name()
		} else if param, ok := call.Value.(*ssa.Parameter); ok {
			c.Name = param.Name()
		}
	}
	// The methods of a stream have the names that package io gives them.
	if c.Pkg != nil && (!d.Own[c.Pkg] || c.Method && d.IsStream(args[0].Type())) {
		c.Verb = verbOf(c.Name)
	}
	c.Node = d.NewPlace(Place{Pos: site.Pos(), What: c.String()}, false)
	d.External = append(d.External, c)

	for _, arg := range args {
		d.Link(d.Value(arg), c.Node, graph.Computes)
	}
	if c.Pkg == nil {
		d.Link(d.Value(call.Value), c.Node, graph.Computes)
	}
	for _, target := range d.Targets(c) {
		d.Link(c.Node, Through(d.Value(target)), graph.Computes)
		d.Change(site, target)
	}
	if v := site.Value(); v != nil {
		for i := range call.Signature().Results().Len() {
			d.summarizeResult(c, d.Result(Result{Of: v, Index: i}), call.Signature().Results().At(i).Type())
		}
	}
	d.callBack(c)
}

func (d *Dependences) summarizeResult(c *ExternalCall, n graph.Node, t types.Type) {
	d.Link(c.Node, n, graph.Computes)
	if !d.IsStream(t) {
		return
	}
	// What is written to an encoder is written to the stream that it was made of.
	for _, arg := range c.Args {
		if d.IsStream(arg.Type()) {
			d.Link(d.Value(arg), n, graph.Wraps)
			d.Link(Through(n), Through(d.Value(arg)), graph.Aliases)
		}
	}
}

// Targets returns the arguments that c writes through.
func (d *Dependences) Targets(c *ExternalCall) []ssa.Value {
	var targets []ssa.Value
	for i, arg := range c.Args {
		if !d.isReference(arg.Type()) {
			continue
		}
		var writes bool
		switch {
		case i == 0 && c.Method:
			writes = c.Verb != "" && (!observers.Has(c) || loadsAndStores(c.Name))
		case c.Verb == "":
			writes = isBlank(arg)
		case Decoders.Has(c):
			// Unmarshal(data, v) and ReadFull(r, buf) fill in their last argument.
			last := i == len(c.Args)-1 && len(c.Args) > 1
			// But a method such as ReadAt(buf, offset) fills in its first.
			buffer := i == 1 && c.Method && code.IsBytes(arg.Type()) && c.Verb == "read"
			writes = last || buffer
		case c.Path() == "sync/atomic":
			writes = i == 0 && c.Verb != "load"
		case c.Path() == "encoding/binary" && c.Method:
			writes = i == 1 && c.Verb == "put"
		default:
			writes = i == 0 && fillers.Has(c)
		}
		if writes {
			targets = append(targets, arg)
		}
	}
	return targets
}

// isBlank reports whether arg is the address of a variable, passed as any value. That
// is how a callee is given something to fill in.
func isBlank(arg ssa.Value) bool {
	boxed, ok := arg.(*ssa.MakeInterface)
	if !ok || !code.IsEmptyInterface(arg.Type()) {
		return false
	}
	_, local := boxed.X.(*ssa.Alloc)
	return local
}

// loadsAndStores reports whether a method begins like one that only observes, and
// yet writes, as some of sync.Map's do.
func loadsAndStores(name string) bool {
	return strings.HasPrefix(name, "LoadOr") || strings.HasPrefix(name, "LoadAnd") || name == "CompareAndSwap" || name == "CompareAndDelete"
}

// callBack assumes that c calls each function among its arguments, and passes
// it something made of the others.
func (d *Dependences) callBack(c *ExternalCall) {
	for _, arg := range c.Args {
		fn := code.FunctionOf(arg)
		if fn == nil || fn.Blocks == nil {
			continue
		}
		c.Callbacks = append(c.Callbacks, fn)
		d.Callers[fn]++
		d.calls++
		d.Add(graph.Edge{From: d.Runs(c.Site), To: d.Entry(fn), Flow: graph.Decides, Crossing: graph.Enters, Call: d.calls})
		for _, param := range fn.Params {
			d.Add(graph.Edge{From: c.Node, To: d.Value(param), Flow: graph.Computes, Crossing: graph.Enters, Call: d.calls})
		}
		for i := range fn.Signature.Results().Len() {
			d.Add(graph.Edge{From: d.Result(Result{fn, i, true}), To: c.Node, Flow: graph.Computes, Crossing: graph.Leaves, Call: d.calls})
		}
	}
}
