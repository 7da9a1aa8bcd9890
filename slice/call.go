package slice

// This file adds the dependences of calls. A callee with no body is known by
// its name and signature: its results depend on its arguments, and it writes
// only where Go's conventions say that it does.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// An externalCall is a call that may run code with no body.
type externalCall struct {
	site      ssa.CallInstruction
	pkg       *types.Package // that declares the callee; nil for a function value
	name      string
	method    bool        // args[0] is the receiver
	args      []ssa.Value // with any receiver
	node      node        // what the callee makes of them
	callbacks []*ssa.Function
}

func (c *externalCall) path() string {
	if c.pkg == nil {
		return ""
	}
	return c.pkg.Path()
}

// String names the callee as its documentation would.
func (c *externalCall) String() string {
	if c.method {
		if named := namedOf(c.args[0].Type()); named != nil && named.Obj().Pkg() != nil {
			return named.Obj().Pkg().Name() + "." + named.Obj().Name() + "." + c.name
		}
	} else if c.pkg != nil {
		return c.pkg.Name() + "." + c.name
	}
	return c.name
}

func (d *dependences) call(site ssa.CallInstruction) {
	call := site.Common()
	if builtin, ok := call.Value.(*ssa.Builtin); ok {
		d.builtin(site, builtin.Name())
		return
	}
	args := call.Args
	if call.IsInvoke() {
		args = append([]ssa.Value{call.Value}, args...)
	}
	for _, callee := range d.callees[site] {
		d.enter(site, args, callee)
	}
	// A net.Conn may be a type of the program's, and may as well be net's own.
	if d.callees[site] == nil || call.IsInvoke() && !d.own[call.Method.Pkg()] {
		d.summarizeCall(site, args)
	}
}

func (d *dependences) enter(site ssa.CallInstruction, args []ssa.Value, callee *ssa.Function) {
	d.calls++
	pass := func(from, to node, t types.Type, there, back crossing) {
		d.add(edge{from, to, copies, there, d.calls})
		if d.isReference(t) {
			d.add(edge{through(to), through(from), aliases, back, d.calls})
		}
	}
	d.add(edge{d.runs(site), d.entry(callee), decides, enters, d.calls})
	if site.Common().StaticCallee() == nil {
		d.add(edge{d.value(site.Common().Value), d.entry(callee), decides, enters, d.calls})
	}
	for i, param := range callee.Params[:min(len(args), len(callee.Params))] {
		pass(d.value(args[i]), d.value(param), param.Type(), enters, leaves)
	}
	if v := site.Value(); v != nil {
		for i := range callee.Signature.Results().Len() {
			t := callee.Signature.Results().At(i).Type()
			pass(d.result(result{callee, i, true}), d.result(result{of: v, index: i}), t, leaves, enters)
		}
	}
}

func (d *dependences) builtin(site ssa.CallInstruction, name string) {
	args := site.Common().Args
	switch name {
	case "copy", "delete":
		d.link(d.value(args[1]), through(d.value(args[0])), computes)
		d.change(site, args[0])
	case "clear", "close":
		d.change(site, args[0])
	}
	if v := site.Value(); v != nil {
		f := computes
		if name == "append" || name == "ssa:wrapnilchk" {
			f = copies
		}
		for _, arg := range args {
			d.link(d.value(arg), d.value(v), f)
		}
	}
}

func (d *dependences) summarizeCall(site ssa.CallInstruction, args []ssa.Value) {
	call := site.Common()
	c := &externalCall{site: site, args: args, method: call.IsInvoke()}
	switch fn := call.StaticCallee(); {
	case call.IsInvoke():
		c.pkg, c.name = call.Method.Pkg(), call.Method.Name()
	case fn != nil && fn.Object() != nil:
		c.pkg, c.name, c.method = fn.Object().Pkg(), fn.Object().Name(), fn.Signature.Recv() != nil
	default:
		if load, ok := call.Value.(*ssa.UnOp); ok && d.variableAt(load.X) != nil {
			c.name = d.variableAt(load.X).Name()
		} else if param, ok := call.Value.(*ssa.Parameter); ok {
			c.name = param.Name()
		}
	}
	c.node = d.newPlace(place{pos: site.Pos(), what: c.String()}, false)
	d.external = append(d.external, c)

	for _, arg := range args {
		d.link(d.value(arg), c.node, computes)
	}
	if c.pkg == nil {
		d.link(d.value(call.Value), c.node, computes)
	}
	for _, target := range d.targets(c) {
		d.link(c.node, through(d.value(target)), computes)
		d.change(site, target)
	}
	if v := site.Value(); v != nil {
		for i := range call.Signature().Results().Len() {
			d.summarizeResult(c, d.result(result{of: v, index: i}), call.Signature().Results().At(i).Type())
		}
	}
	d.callBack(c)
}

func (d *dependences) summarizeResult(c *externalCall, n node, t types.Type) {
	d.link(c.node, n, computes)
	if !d.isStream(t) {
		return
	}
	// What is written to an encoder is written to the stream that it was made of.
	for _, arg := range c.args {
		if d.isStream(arg.Type()) {
			d.link(d.value(arg), n, wraps)
			d.link(through(n), through(d.value(arg)), aliases)
		}
	}
}

// isStream reports whether t is a reader, a writer, an encoder or the like.
func (p *program) isStream(t types.Type) bool {
	return p.hasMethod(t, "Read", "Write", "Encode", "Decode", "Scan", "ReadLine", "ReadMessage", "WriteMessage", "ReadFrame")
}

// targets returns the arguments that c writes through.
func (d *dependences) targets(c *externalCall) []ssa.Value {
	var targets []ssa.Value
	verb := firstWord(c.name)
	for i, arg := range c.args {
		if !d.isReference(arg.Type()) {
			continue
		}
		var writes bool
		switch {
		case i == 0 && c.method:
			writes = !observers[verb] || strings.HasPrefix(c.name, "LoadOr") || strings.HasPrefix(c.name, "LoadAnd") ||
				c.name == "CompareAndSwap" || c.name == "CompareAndDelete"
		case decoders[verb]:
			// Unmarshal(data, v) and ReadFull(r, buf) fill in their last argument.
			writes = i == len(c.args)-1 && len(c.args) > 1 || i == 1 && c.method && isBytes(arg.Type()) && verb == "read"
		case c.path() == "sync/atomic":
			writes = i == 0 && verb != "load"
		case c.path() == "encoding/binary" && c.method:
			writes = i == 1 && verb == "put"
		default:
			writes = i == 0 && fillers[verb]
		}
		if writes {
			targets = append(targets, arg)
		}
	}
	return targets
}

// callBack assumes that c calls each function among its arguments, and passes
// it something made of the others.
func (d *dependences) callBack(c *externalCall) {
	for _, arg := range c.args {
		fn := functionOf(arg)
		if fn == nil || fn.Blocks == nil {
			continue
		}
		c.callbacks = append(c.callbacks, fn)
		d.callers[fn]++
		d.calls++
		d.add(edge{d.runs(c.site), d.entry(fn), decides, enters, d.calls})
		for _, param := range fn.Params {
			d.add(edge{c.node, d.value(param), computes, enters, d.calls})
		}
		for i := range fn.Signature.Results().Len() {
			d.add(edge{d.result(result{fn, i, true}), c.node, computes, leaves, d.calls})
		}
	}
}

// functionOf returns the function that v plainly is, or nil.
func functionOf(v ssa.Value) *ssa.Function {
	switch v := v.(type) {
	case *ssa.Function:
		return v
	case *ssa.MakeClosure:
		return functionOf(v.Fn)
	case *ssa.ChangeType:
		return functionOf(v.X)
	case *ssa.MakeInterface:
		return functionOf(v.X)
	}
	return nil
}

func isBytes(t types.Type) bool {
	if _, isMap := t.Underlying().(*types.Map); isMap || elementOf(t) == nil {
		return false
	}
	basic, ok := types.Unalias(elementOf(t)).(*types.Basic)
	return ok && basic.Kind() == types.Byte
}

func isTime(t types.Type) bool {
	path, _ := nameOf(t)
	return path == "time"
}

// functionName names fn briefly: f, T.m, or "a closure in f".
func functionName(fn *ssa.Function) string {
	if fn.Parent() != nil {
		for fn.Parent() != nil {
			fn = fn.Parent()
		}
		return "a closure in " + functionName(fn)
	}
	obj, ok := fn.Object().(*types.Func)
	if !ok {
		return fn.Name()
	}
	var receiver string
	if recv := obj.Signature().Recv(); recv != nil {
		_, receiver = nameOf(recv.Type())
	}
	return strings.Join(slices.DeleteFunc([]string{receiver, obj.Name()}, func(s string) bool { return s == "" }), ".")
}
