package network

// This file makes roots of the calls that use the network. The callee's first word
// says which way the data goes: dec.Decode(&m) reads, enc.Encode(m) writes, and
// client.Call(name, args, &reply) does both.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
	"github.com/cutmine/cutmine/internal/slicing/words"
)

// classify makes roots of c if it uses the network.
func (n *Boundary) classify(c *depend.ExternalCall) {
	if words.Encoders[words.First(c.Name)] {
		n.encode(c)
	}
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
		if words.First(c.Name) == "accept" { // a connection is no data from the peer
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
	verb := words.First(c.Name)
	wire := slices.IndexFunc(c.Args, n.onWire)
	switch {
	case c.Path() == "io" && verb == "copy":
		return n.onWire(c.Args[1]), n.onWire(c.Args[0])
	case c.Name == "ReadFrom" && len(c.Args) == 2 && !code.IsBytes(c.Args[1].Type()):
		return n.onWire(c.Args[1]), n.onWire(c.Args[0])
	case c.Name == "WriteTo" && len(c.Args) == 2:
		return n.onWire(c.Args[0]), n.onWire(c.Args[1])
	case wire >= 0:
		return words.Receivers[verb] || words.Exchangers[verb], words.Senders[verb] || words.Exchangers[verb]
	case c.Path() == "net/http" && !c.Method:
		return words.Exchangers[verb], words.Exchangers[verb]
	case isGRPCCall(c.Site.Common().Signature()):
		return true, true
	case n.networked[c.Path()] && !n.Own[c.Pkg], c.Pkg == nil, n.Own[c.Pkg]:
		return words.PlainReceivers[verb] || words.PlainExchangers[verb], words.PlainSenders[verb] || words.PlainExchangers[verb]
	}
	return false, false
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

// isGRPCCall reports whether sig is that of a method of a generated client.
func isGRPCCall(sig *types.Signature) bool {
	if !sig.Variadic() {
		return false
	}
	path, name := code.NameOf(code.ElementOf(sig.Params().At(sig.Params().Len() - 1).Type()))
	return path == "google.golang.org/grpc" && name == "CallOption"
}
