package network

// This file finds the handlers that a server calls for each request. The server has no
// body, so a handler is known by its signature, or by being handed to a networked
// package. Its parameters are then reads, and what it gives back is a write.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

func (n *Boundary) findHandlers() {
	for _, fn := range n.Functions {
		if fn.Synthetic == "" && n.hasHandlerShape(fn) {
			n.handle(fn)
		}
		for instr := range code.Instructions(fn) {
			// A value that implements an interface of a networked package is
			// there to be called by it.
			conversion, ok := instr.(*ssa.MakeInterface)
			if !ok {
				continue
			}
			if path, _ := code.NameOf(conversion.Type()); n.networked[path] && !code.IsLogger(conversion.Type()) {
				if n.Own[code.NamedOf(conversion.Type()).Obj().Pkg()] {
					continue
				}
				for _, method := range n.Methods(conversion.X.Type()) {
					if token.IsExported(method.Name()) && n.HasMethod(conversion.Type(), method.Name()) {
						n.handle(method)
					}
				}
			}
		}
	}
	for _, c := range n.External {
		if n.networked[c.Path()] && !n.Own[c.Pkg] {
			for _, fn := range c.Callbacks {
				if len(fn.Params) > 0 {
					n.handle(fn)
				}
			}
		}
	}
}

// hasHandlerShape reports whether net/http, net/rpc or gRPC could call fn.
func (n *Boundary) hasHandlerShape(fn *ssa.Function) bool {
	params, results := fn.Signature.Params(), fn.Signature.Results()
	if params.Len() == 2 && isHTTPRequest(params.At(1).Type()) && n.IsWire(params.At(0).Type()) {
		return true // net/http
	}
	if fn.Signature.Recv() == nil || !token.IsExported(fn.Name()) || params.Len() == 0 || params.Len() > 2 {
		return false
	}
	last := params.At(params.Len() - 1).Type()
	if n.HasMethod(last, "RecvMsg") {
		return true // a stream of gRPC
	}
	if params.Len() != 2 {
		return false
	}
	if path, _ := code.NameOf(params.At(0).Type()); path == "context" { // a call of gRPC
		return results.Len() == 2 && n.IsProtobuf(last) && n.IsProtobuf(results.At(0).Type())
	}
	if _, isPointer := last.Underlying().(*types.Pointer); !isPointer {
		return false // there is no reply to fill in
	}
	if results.Len() == 0 { // as net/rpc's, but for its error
		return n.isRecord(last) && n.Callers[fn] == 0
	}
	returnsError := results.Len() == 1 && results.At(0).Type().String() == "error"
	return returnsError && n.registered(fn)
}

// registered reports whether the method fn may be served by reflection.
func (n *Boundary) registered(fn *ssa.Function) bool {
	return n.Callers[fn] == 0 || slices.ContainsFunc(n.External, func(c *depend.ExternalCall) bool {
		if c.Verb != "register" || len(c.Args) == 0 {
			return false
		}
		service, ok := c.Args[len(c.Args)-1].(*ssa.MakeInterface)
		return ok && code.NamedOf(service.X.Type()) == code.NamedOf(fn.Signature.Recv().Type())
	})
}

// handle makes roots of what a handler is given and of what it gives back.
func (n *Boundary) handle(fn *ssa.Function) {
	if n.Handlers[fn] || fn.Blocks == nil {
		return
	}
	n.Handlers[fn] = true
	request := n.root(&n.sources[onTheWire], fn.Pos(), "a request to "+code.FunctionName(fn))
	reply := n.root(&n.sinks[onTheWire], fn.Pos(), "the reply of "+code.FunctionName(fn))
	n.Link(request, n.Entry(fn), graph.Decides)
	params := arguments(fn)
	for i, param := range params {
		v := n.Value(param)
		if i == 1 && len(params) == 2 && fn.Signature.Results().Len() < 2 && !n.IsWire(param.Type()) {
			n.Link(depend.Through(v), reply, graph.Computes)
			n.carry(v, reply, graph.Backward)
		}
		if path, _ := code.NameOf(param.Type()); path != "context" {
			n.Link(request, v, graph.Computes)
			n.carry(v, request, graph.Forward)
		}
	}
	for i := range fn.Signature.Results().Len() {
		returned := n.Result(depend.Result{Of: fn, Index: i, Inner: true})
		n.Link(returned, reply, graph.Computes)
		n.carry(returned, reply, graph.Backward)
	}
}

// arguments returns the parameters of fn, without its receiver.
func arguments(fn *ssa.Function) []*ssa.Parameter {
	if fn.Signature.Recv() != nil {
		return fn.Params[1:]
	}
	return fn.Params
}
