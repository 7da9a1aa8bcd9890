package slice

// This file finds the roots that are not calls: the handlers that a server
// calls for each request, and the API of a library that leaves the network to
// its user.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

func (n *network) findHandlers() {
	for _, fn := range n.functions {
		if fn.Synthetic == "" && n.hasHandlerShape(fn) {
			n.handle(fn)
		}
		for instr := range instructions(fn) {
			// A value that implements an interface of a networked package is
			// there to be called by it.
			conversion, ok := instr.(*ssa.MakeInterface)
			if !ok {
				continue
			}
			if path, name := nameOf(conversion.Type()); n.networked[path] && !incidentalWords.in(name) {
				if n.own[namedOf(conversion.Type()).Obj().Pkg()] {
					continue
				}
				for _, method := range n.methods(conversion.X.Type()) {
					if token.IsExported(method.Name()) && n.hasMethod(conversion.Type(), method.Name()) {
						n.handle(method)
					}
				}
			}
		}
	}
	for _, c := range n.external {
		if n.networked[c.path()] && !n.own[c.pkg] {
			for _, fn := range c.callbacks {
				if len(fn.Params) > 0 {
					n.handle(fn)
				}
			}
		}
	}
}

// hasHandlerShape reports whether net/http, net/rpc or gRPC could call fn.
func (n *network) hasHandlerShape(fn *ssa.Function) bool {
	params, results := fn.Signature.Params(), fn.Signature.Results()
	if params.Len() == 2 && isHTTPRequest(params.At(1).Type()) && n.isWire(params.At(0).Type()) {
		return true
	}
	if fn.Signature.Recv() == nil || !token.IsExported(fn.Name()) || params.Len() == 0 || params.Len() > 2 {
		return false
	}
	last := params.At(params.Len() - 1).Type()
	if n.hasMethod(last, "RecvMsg") {
		return true
	}
	if params.Len() != 2 {
		return false
	}
	if path, _ := nameOf(params.At(0).Type()); path == "context" {
		return results.Len() == 2 && n.isProtobuf(last) && n.isProtobuf(results.At(0).Type())
	}
	_, isPointer := last.Underlying().(*types.Pointer)
	returnsError := results.Len() == 1 && results.At(0).Type().String() == "error"
	return isPointer && (returnsError && n.registered(fn) || results.Len() == 0 && n.isEnvelope(last) && n.callers[fn] == 0)
}

// registered reports whether the method fn may be served by reflection.
func (n *network) registered(fn *ssa.Function) bool {
	return n.callers[fn] == 0 || slices.ContainsFunc(n.external, func(c *externalCall) bool {
		if firstWord(c.name) != "register" || len(c.args) == 0 {
			return false
		}
		service, ok := c.args[len(c.args)-1].(*ssa.MakeInterface)
		return ok && namedOf(service.X.Type()) == namedOf(fn.Signature.Recv().Type())
	})
}

// handle makes roots of what a handler is given and of what it gives back.
func (n *network) handle(fn *ssa.Function) {
	if n.handlers[fn] || fn.Blocks == nil {
		return
	}
	n.handlers[fn] = true
	request := n.root(&n.sources[onTheWire], fn.Pos(), "a request to "+functionName(fn))
	reply := n.root(&n.sinks[onTheWire], fn.Pos(), "the reply of "+functionName(fn))
	n.link(request, n.entry(fn), decides)
	params := arguments(fn)
	for i, param := range params {
		v := n.value(param)
		if i == 1 && len(params) == 2 && fn.Signature.Results().Len() < 2 && !n.isWire(param.Type()) {
			n.link(through(v), reply, computes)
			n.carry(v, reply, backward)
		}
		if path, _ := nameOf(param.Type()); path != "context" {
			n.link(request, v, computes)
			n.carry(v, request, forward)
		}
	}
	for i := range fn.Signature.Results().Len() {
		returned := n.result(result{fn, i, true})
		n.link(returned, reply, computes)
		n.carry(returned, reply, backward)
	}
}

// arguments returns the parameters of fn, without its receiver.
func arguments(fn *ssa.Function) []*ssa.Parameter {
	if fn.Signature.Recv() != nil {
		return fn.Params[1:]
	}
	return fn.Params
}

// openLibraries makes roots of the messages that exported methods take and
// return. Whoever calls them must be moving those over a network.
func (n *network) openLibraries() {
	var api []*ssa.Function
	for _, fn := range n.functions {
		recv := fn.Signature.Recv()
		if n.isAPI(fn) && !n.handlers[fn] && n.library[fn.Object().Pkg()] && (recv == nil || !n.isMessage(recv.Type())) {
			api = append(api, fn)
		}
	}
	for _, fn := range api {
		if fn.Signature.Recv() != nil {
			n.open(fn, n.certainty)
		}
	}
	if slices.ContainsFunc(n.sources[:atTheDoor], func(roots []node) bool { return roots != nil }) {
		return
	}
	for _, fn := range api {
		n.open(fn, func(types.Type) int { return atTheDoor })
	}
	n.openChannels()
}

// open makes a root of each parameter and result of fn, as sure as certainty
// says that its type is.
func (n *network) open(fn *ssa.Function, certainty func(types.Type) int) {
	for _, param := range arguments(fn) {
		if c := certainty(param.Type()); c < certainties {
			root := n.root(&n.sources[c], fn.Pos(), "a call of "+functionName(fn)+" from outside")
			n.link(root, n.value(param), computes)
			n.link(root, n.entry(fn), decides)
		}
	}
	for i := range fn.Signature.Results().Len() {
		t := fn.Signature.Results().At(i).Type()
		if c := certainty(t); c < certainties {
			root := n.root(&n.sinks[c], fn.Pos(), "what "+functionName(fn)+" hands to its caller")
			n.link(n.result(result{fn, i, true}), root, computes)
			if c < atTheDoor || fn.Signature.Recv() != nil { // a constructor returns the node itself
				n.linkFields(t, root)
			}
		}
	}
}

// openChannels treats channels as the network of nodes that share a process.
func (n *network) openChannels() {
	open := func(channel, sent ssa.Value, pos token.Pos) {
		if sent == nil {
			n.link(n.root(&n.sources[atTheDoor], pos, "a receive from a channel"), n.value(channel), computes)
			return
		}
		root := n.root(&n.sinks[atTheDoor], pos, "a send on a channel")
		n.link(n.value(sent), root, computes)
		n.carry(n.value(sent), root, backward)
	}
	for _, fn := range n.functions {
		for instr := range instructions(fn) {
			switch instr := instr.(type) {
			case *ssa.Send:
				open(instr.Chan, instr.X, instr.Pos())
			case *ssa.UnOp:
				if instr.Op == token.ARROW {
					open(instr.X, nil, instr.Pos())
				}
			case *ssa.Select:
				for _, state := range instr.States {
					open(state.Chan, state.Send, state.Pos)
				}
			}
		}
	}
}
