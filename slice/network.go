package slice

// This file finds the roots of the slices: where the program reads from the
// network, and where it writes to it.

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// How sure it is that a root is the network. A variable's path begins at the
// surest root that reaches it.
const (
	onTheWire  = iota // a connection, a remote call, or its handler
	inEnvelope        // a library's API passes a type that is named as a message
	inRecord          // it passes another type that is made to be encoded
	atTheDoor         // any API or channel, in a program that has none of the above
	certainties
)

// A network is the boundary of a program.
type network struct {
	*dependences
	sources, sinks [certainties][]node

	handlers map[*ssa.Function]bool   // called for each message, by code with no body
	blocking map[ssa.Instruction]bool // calls that use the network
	messages map[*types.TypeName]bool // sent or received whole
	wires    map[node]bool            // connections, and streams around them
}

func newNetwork(d *dependences) *network {
	n := &network{
		dependences: d,
		handlers:    make(map[*ssa.Function]bool),
		blocking:    make(map[ssa.Instruction]bool),
		messages:    make(map[*types.TypeName]bool),
	}
	n.findWires()
	for _, c := range d.external {
		n.classify(c)
	}
	n.findHandlers()
	n.openLibraries()
	return n
}

// networkedPackages returns the paths of the imports, outside the standard
// library, that belong to a module that uses the network.
func networkedPackages(pkgs []*packages.Package) map[string]bool {
	module := func(pkg *packages.Package) string {
		if pkg.Module != nil {
			return pkg.Module.Path
		}
		return pkg.PkgPath
	}
	modules := make(map[string]bool)
	packages.Visit(pkgs, nil, func(pkg *packages.Package) {
		for path := range pkg.Imports {
			if isNetworkPackage(path) {
				modules[module(pkg)] = true
			}
		}
	})
	networked := make(map[string]bool)
	packages.Visit(pkgs, nil, func(pkg *packages.Package) {
		first, _, _ := strings.Cut(pkg.PkgPath, "/")
		standard := pkg.Module == nil && !strings.Contains(first, ".")
		if modules[module(pkg)] && !standard && !incidentalWords.in(pkg.Name) {
			networked[pkg.PkgPath] = true
		}
	})
	return networked
}

func isNetworkPackage(path string) bool {
	switch path {
	case "net", "net/http", "net/rpc", "net/rpc/jsonrpc", "crypto/tls", "google.golang.org/grpc":
		return true
	}
	return false
}

// isWire reports whether every value of type t is connected to the network.
func (p *program) isWire(t types.Type) bool {
	switch path, name := nameOf(t); path + "." + name {
	case "net/http.Client", "net/http.Request", "net/http.Response", "net/http.ResponseWriter",
		"net/http.RoundTripper", "net/http.Transport", "net/rpc.Client", "net/textproto.Conn",
		"google.golang.org/grpc.ClientConn", "google.golang.org/grpc.ClientConnInterface":
		return true
	}
	return p.hasMethod(t, "LocalAddr", "RecvMsg") || // net.Conn and its kin; a gRPC stream
		p.hasMethod(t, "Accept") && p.hasMethod(t, "Addr")
}

// findWires follows each connection to the interfaces, fields and encoders
// that hide it.
func (n *network) findWires() {
	var start []node
	isWire := make(map[types.Type]bool)
	for i, at := range n.places {
		if at.value == nil || at.through {
			continue
		}
		t := at.value.Type()
		if _, known := isWire[t]; !known {
			isWire[t] = n.isWire(t)
		}
		if isWire[t] {
			start = append(start, node(i))
		}
		// A reader of the program's own wraps whatever streams it holds.
		if conversion, ok := at.value.(*ssa.MakeInterface); ok {
			if s := n.ownStruct(deref(conversion.X.Type())); s != nil && n.hasMethod(t, "Read", "Write") {
				for field := range s.Fields() {
					if n.isStream(field.Type()) {
						n.link(n.variable(field), node(i), wraps)
					}
				}
			}
		}
	}
	n.wires = make(map[node]bool)
	n.walk(start, forward, copies|wraps|aliases, func(m node) bool {
		n.wires[m] = true
		return true
	})
}

func (n *network) onWire(v ssa.Value) bool {
	return n.isWire(v.Type()) || n.wires[n.value(v)] && n.isStream(v.Type())
}

// classify makes roots of c if it uses the network.
func (n *network) classify(c *externalCall) {
	verb := firstWord(c.name)
	if encoders[verb] {
		n.encode(c)
	}
	reads, writes := n.directions(c)
	if !reads && !writes {
		return
	}
	n.blocking[c.site] = true
	targets := n.targets(c)
	if reads && writes && len(c.args) > 2 { // as in Call(method, args, reply)
		targets = append(targets, n.replies(c)...)
	}
	if writes {
		root := n.root(&n.sinks[onTheWire], c.site.Pos(), c.String())
		n.link(n.runs(c.site), root, decides)
		for i, arg := range c.args {
			if i > 0 && slices.Contains(targets, arg) || n.onWire(arg) && !isHTTPRequest(arg.Type()) {
				continue
			}
			n.link(n.value(arg), root, computes)
			n.carry(n.value(arg), root, backward)
		}
	}
	if reads {
		root := n.root(&n.sources[onTheWire], c.site.Pos(), c.String())
		n.link(root, n.block(c.site.Block()), decides) // what comes next waits for it
		if v := c.site.Value(); v != nil {
			for i := range c.site.Common().Signature().Results().Len() {
				f := computes
				if verb == "accept" {
					f = decides
				}
				n.link(root, n.result(result{of: v, index: i}), f)
			}
		}
		for _, target := range targets {
			if !n.onWire(target) {
				n.link(root, through(n.value(target)), computes)
				n.carry(n.value(target), root, forward)
			}
		}
	}
}

// directions reports whether c reads from the network and whether it writes to it.
func (n *network) directions(c *externalCall) (reads, writes bool) {
	verb := firstWord(c.name)
	wire := slices.IndexFunc(c.args, n.onWire)
	switch {
	case c.path() == "io" && verb == "copy":
		return n.onWire(c.args[1]), n.onWire(c.args[0])
	case c.name == "ReadFrom" && len(c.args) == 2 && !isBytes(c.args[1].Type()):
		return n.onWire(c.args[1]), n.onWire(c.args[0])
	case c.name == "WriteTo" && len(c.args) == 2:
		return n.onWire(c.args[0]), n.onWire(c.args[1])
	case wire >= 0:
		return receivers[verb] || exchangers[verb], senders[verb] || exchangers[verb]
	case c.path() == "net/http" && !c.method:
		return exchangers[verb], exchangers[verb]
	case isGRPCCall(c.site.Common().Signature()):
		return true, true
	case n.networked[c.path()] && !n.own[c.pkg], c.pkg == nil, n.own[c.pkg]:
		return plainReceivers[verb] || plainExchangers[verb], plainSenders[verb] || plainExchangers[verb]
	}
	return false, false
}

// replies returns the argument in which a remote call puts its answer.
func (n *network) replies(c *externalCall) []ssa.Value {
	last := -1
	for i, arg := range c.args {
		if isEmptyInterface(arg.Type()) {
			if last >= 0 {
				n.change(c.site, arg)
				return c.args[i : i+1]
			}
			last = i
		}
	}
	return nil
}

func isEmptyInterface(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.Empty()
}

func isHTTPRequest(t types.Type) bool {
	path, name := nameOf(t)
	return path == "net/http" && name == "Request"
}

// isGRPCCall reports whether sig is that of a method of a generated client.
func isGRPCCall(sig *types.Signature) bool {
	if !sig.Variadic() {
		return false
	}
	path, name := nameOf(elementOf(sig.Params().At(sig.Params().Len() - 1).Type()))
	return path == "google.golang.org/grpc" && name == "CallOption"
}

// root adds a root to a list of reads or of writes.
func (n *network) root(list *[]node, pos token.Pos, what string) node {
	root := n.newPlace(place{pos: pos, what: what}, true)
	*list = append(*list, root)
	return root
}
