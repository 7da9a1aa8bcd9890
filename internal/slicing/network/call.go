package network

// This file makes roots of the calls that use the network. The callee's first word
// says which way the data goes: dec.Decode(&m) reads, enc.Encode(m) writes, and
// client.Call(name, args, &reply) does both.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

var (
	// On a connection, functions that take from the network, that give to it, and that do both.
	receivers = depend.Verbs(strings.Fields(`accept bytes decode discard fscan fscanf fscanln next peek read receive
		recv scan subscribe text token unmarshal watch bind should`))
	senders = depend.Verbs(strings.Fields(`broadcast encode error flush fprint fprintf fprintln gossip json multicast
		printf produce propose publish queue redirect reply respond send string write`))
	exchangers = depend.Verbs(strings.Fields(`apply call copy do exchange get go head invoke post put request round`))

	// The same in a library that only may be about the network.
	plainReceivers  = depend.Verbs(strings.Fields(`receive recv subscribe watch consume`))
	plainSenders    = depend.Verbs(strings.Fields(`broadcast gossip multicast produce propose publish queue reply respond send`))
	plainExchangers = depend.Verbs(strings.Fields(`apply call exchange invoke request`))
)

// classify makes roots of c if it uses the network.
func (n *Boundary) classify(c *depend.ExternalCall) {
	reads, writes := n.directions(c)
	if !reads && !writes {
		return
	}
	n.Blocking[c.Site] = true
	targets := n.Targets(c)
	if reads && writes && len(c.Args) > 2 { // as in Call(method, args, reply)
		targets = append(targets, n.replies(c)...)
	}
	if writes {
		n.addWrite(c, targets)
	}
	if reads {
		n.addRead(c, targets)
	}
}

// addWrite makes a root that depends on what c sends: its arguments, less the
// connection and the targets that it fills in.
func (n *Boundary) addWrite(c *depend.ExternalCall, targets []ssa.Value) {
	root := n.root(&n.sinks[onTheWire], c.Site.Pos(), c.String())
	n.Link(n.Runs(c.Site), root, graph.Decides)
	for i, arg := range c.Args {
		if i > 0 && slices.Contains(targets, arg) || n.onWire(arg) && !isHTTPRequest(arg.Type()) {
			continue
		}
		n.Link(n.Value(arg), root, graph.Computes)
		n.carry(n.Value(arg), root, graph.Backward)
	}
}

// addRead makes a root on which c's results depend, and the targets that it fills in.
func (n *Boundary) addRead(c *depend.ExternalCall, targets []ssa.Value) {
	root := n.root(&n.sources[onTheWire], c.Site.Pos(), c.String())
	n.Link(root, n.Block(c.Site.Block()), graph.Decides) // what comes next waits for it
	if v := c.Site.Value(); v != nil {
		flow := graph.Computes
		if c.Verb == "accept" { // a connection is no data from the peer
			flow = graph.Decides
		}
		for i := range c.Site.Common().Signature().Results().Len() {
			n.Link(root, n.Result(depend.Result{Of: v, Index: i}), flow)
		}
	}
	for _, target := range targets {
		if !n.onWire(target) {
			n.Link(root, depend.Through(n.Value(target)), graph.Computes)
			n.carry(n.Value(target), root, graph.Forward)
		}
	}
}

// directions reports whether c reads from the network and whether it writes to it.
func (n *Boundary) directions(c *depend.ExternalCall) (reads, writes bool) {
	wire := slices.IndexFunc(c.Args, n.onWire)
	switch {
	case c.Path() == "io" && c.Verb == "copy":
		return n.onWire(c.Args[1]), n.onWire(c.Args[0])
	case c.Verb == "" && !isGRPCCall(c.Site.Common().Signature()):
		return n.callsOut(c)
	case c.Name == "ReadFrom" && len(c.Args) == 2 && !code.IsBytes(c.Args[1].Type()):
		return n.onWire(c.Args[1]), n.onWire(c.Args[0])
	case c.Name == "WriteTo" && len(c.Args) == 2:
		return n.onWire(c.Args[0]), n.onWire(c.Args[1])
	case wire >= 0:
		return receivers.Has(c) || exchangers.Has(c), senders.Has(c) || exchangers.Has(c)
	case c.Path() == "net/http" && !c.Method:
		return exchangers.Has(c), exchangers.Has(c)
	case isGRPCCall(c.Site.Common().Signature()):
		return true, true
	case n.networked[c.Path()] && !n.Own[c.Pkg]:
		if isRequest(c.Site.Common().Signature()) {
			return true, true
		}
		return plainReceivers.Has(c) || plainExchangers.Has(c), plainSenders.Has(c) || plainExchangers.Has(c)
	}
	return false, false
}

// callsOut is directions for an interface or a function value of the program's own,
// whose body is left to its user. That is a transport if messages pass through it.
func (n *Boundary) callsOut(c *depend.ExternalCall) (reads, writes bool) {
	carries := func(v *types.Var) bool { return n.certainty(v.Type()) < certainties }
	signature := c.Site.Common().Signature()
	writes = slices.ContainsFunc(c.Args, func(arg ssa.Value) bool {
		if boxed, ok := arg.(*ssa.MakeInterface); ok {
			return n.isRecord(boxed.X.Type())
		}
		return n.isRecord(arg.Type()) || n.certainty(arg.Type()) < certainties
	})
	reads = slices.ContainsFunc(slices.Collect(signature.Results().Variables()), carries)
	return reads || writes && len(n.Targets(c)) > 0, writes
}

// replies returns the argument in which a remote call puts its answer.
func (n *Boundary) replies(c *depend.ExternalCall) []ssa.Value {
	last := -1
	for i, arg := range c.Args {
		if code.IsEmptyInterface(arg.Type()) {
			if last >= 0 {
				n.Change(c.Site, arg)
				return c.Args[i : i+1]
			}
			last = i
		}
	}
	return nil
}

// isRequest reports whether sig is that of a call which may wait for an answer: it takes
// a context, and gives a result or an error.
func isRequest(sig *types.Signature) bool {
	if sig.Params().Len() < 2 || sig.Results().Len() != 2 || sig.Recv() == nil {
		return false
	}
	path, _ := code.NameOf(sig.Params().At(0).Type())
	return path == "context" && sig.Results().At(1).Type().String() == "error"
}

// isGRPCCall reports whether sig is that of a method of a generated client.
func isGRPCCall(sig *types.Signature) bool {
	if !sig.Variadic() {
		return false
	}
	path, name := code.NameOf(code.ElementOf(sig.Params().At(sig.Params().Len() - 1).Type()))
	return path == "google.golang.org/grpc" && name == "CallOption"
}
