package network

// This file finds the values that are connected to the network. A type shows that for
// a net.Conn, but not for the encoder in
//
//	enc := gob.NewEncoder(bufio.NewWriter(conn))
//
// which might as well write to a file. So connections are followed forward through
// the graph, to each copy of one and each stream that is built around one.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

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
		if modules[module(pkg)] && !standard && !isTelemetry(pkg.PkgPath) {
			networked[pkg.PkgPath] = true
		}
	})
	return networked
}

// telemetry has the beginnings of the paths of well-known libraries for logs, metrics and
// traces. They use the network, but not for the program's protocol.
var telemetry = []string{
	"github.com/armon/go-metrics", "github.com/DataDog/", "github.com/go-kit/log", "github.com/go-logr/",
	"github.com/hashicorp/go-hclog", "github.com/hashicorp/go-metrics", "github.com/opentracing/",
	"github.com/prometheus/client_", "github.com/rcrowley/go-metrics", "github.com/rs/zerolog",
	"github.com/sirupsen/logrus", "go.opencensus.io", "go.opentelemetry.io/", "go.uber.org/zap",
	"golang.org/x/net/trace", "google.golang.org/grpc/grpclog", "google.golang.org/grpc/stats", "k8s.io/klog",
}

func isTelemetry(path string) bool {
	return slices.ContainsFunc(telemetry, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
}

func isNetworkPackage(path string) bool {
	switch path {
	case "net", "net/http", "net/rpc", "net/rpc/jsonrpc", "crypto/tls", "google.golang.org/grpc":
		return true
	}
	return false
}

// IsWire reports whether every value of type t is connected to the network.
func (n *Boundary) IsWire(t types.Type) bool {
	switch path, name := code.NameOf(t); path + "." + name {
	case "net/http.Client", "net/http.Request", "net/http.Response", "net/http.ResponseWriter",
		"net/http.RoundTripper", "net/http.Transport", "net/rpc.Client", "net/textproto.Conn",
		"google.golang.org/grpc.ClientConn", "google.golang.org/grpc.ClientConnInterface":
		return true
	}
	return n.HasMethod(t, "LocalAddr", "RecvMsg") || // net.Conn and its kin; a gRPC stream
		n.HasMethod(t, "Accept") && n.HasMethod(t, "Addr")
}

// findWires follows each connection to the interfaces, fields and encoders
// that hide it.
func (n *Boundary) findWires() {
	var start []graph.Node
	isWire := make(map[types.Type]bool)
	for i, at := range n.Places {
		if at.Value == nil || at.Through {
			continue
		}
		t := at.Value.Type()
		if _, known := isWire[t]; !known {
			isWire[t] = n.IsWire(t)
		}
		if isWire[t] {
			start = append(start, graph.Node(i))
		}
		// A reader of the program's own wraps whatever streams it holds.
		if conversion, ok := at.Value.(*ssa.MakeInterface); ok {
			if s := n.OwnStruct(code.Deref(conversion.X.Type())); s != nil && n.HasMethod(t, "Read", "Write") {
				for field := range s.Fields() {
					if n.IsStream(field.Type()) {
						n.Link(n.Variable(field), graph.Node(i), graph.Wraps)
					}
				}
			}
		}
	}
	n.wires = make(map[graph.Node]bool)
	n.follow(start)
}

// follow makes wires of some values, and of all that they are copied to or wrapped in.
func (n *Boundary) follow(start []graph.Node) {
	n.Walk(start, graph.Forward, graph.Copies|graph.Wraps|graph.Aliases, func(m graph.Node) bool {
		n.wires[m] = true
		return true
	})
}

func (n *Boundary) onWire(v ssa.Value) bool {
	return n.IsWire(v.Type()) || n.wires[n.Value(v)] && n.IsStream(v.Type())
}

func isHTTPRequest(t types.Type) bool {
	path, name := code.NameOf(t)
	return path == "net/http" && name == "Request"
}
