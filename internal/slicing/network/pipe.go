package network

// This file counts pipes as the network. Their types do not tell them from files, so they
// are known by where they come from, and are then followed as connections are.
//
// What a program with sockets writes to a pipe is nearly always a log, or a harness's orders
// to its nodes. So writes count only in one that reads from no socket, and standard output
// only if it does read from a pipe, since it then has no other way to answer.

import (
	"bytes"
	"go/token"
	"os"
	"slices"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// openPipes adds the roots of pipes, once those of sockets are known.
func (n *Boundary) openPipes() {
	hasSockets := n.sources[onTheWire] != nil
	n.follow(slices.Concat(n.usesOf("Stdin"), n.madePipes(hasSockets)))
	n.addImplicit("Scan", "Scanf", "Scanln")
	if hasSockets {
		n.addPipeReads()
		return
	}
	if n.addPipeLibraries() {
		n.findHandlers()
	}
	n.classifyRest()
	if n.sources[onTheWire] != nil {
		n.follow(n.usesOf("Stdout"))
		n.classifyRest()
		n.addImplicit("Print", "Printf", "Println")
	}
}

// classifyRest makes roots of the calls that only now are seen to use the network.
func (n *Boundary) classifyRest() {
	for _, c := range n.External {
		if !n.Blocking[c.Site] {
			n.classify(c)
		}
	}
}

// addPipeReads is classifyRest for reads alone.
func (n *Boundary) addPipeReads() {
	for _, c := range n.External {
		if reads, _ := n.directions(c); reads && !n.Blocking[c.Site] {
			n.Blocking[c.Site] = true
			n.addRead(c, n.Targets(c))
		}
	}
}

// usesOf returns the values that are read from a variable of package os.
func (n *Boundary) usesOf(name string) (uses []graph.Node) {
	for _, fn := range n.Functions {
		for instr := range code.Instructions(fn) {
			load, ok := instr.(*ssa.UnOp)
			if !ok || load.Op != token.MUL {
				continue
			}
			if global, ok := load.X.(*ssa.Global); ok && global.Name() == name && global.Pkg.Pkg.Path() == "os" {
				uses = append(uses, n.Value(load))
			}
		}
	}
	return uses
}

// madePipes returns the results of the calls that give a pipe. Any file may be a named
// one, in a program that makes those and has nothing else to talk by.
func (n *Boundary) madePipes(hasSockets bool) (pipes []graph.Node) {
	named := !hasSockets && slices.ContainsFunc(n.External, func(c *depend.ExternalCall) bool { return c.Name == "Mkfifo" })
	for _, c := range n.External {
		gives := false
		switch c.Path() + "." + c.Name {
		case "os.Pipe", "os.NewFile", "os/exec.StdinPipe", "os/exec.StdoutPipe":
			gives = true
		case "os.Open", "os.OpenFile":
			gives = named
		}
		if !gives || c.Site.Value() == nil {
			continue
		}
		for i, results := 0, c.Site.Common().Signature().Results(); i < results.Len(); i++ {
			if n.IsStream(results.At(i).Type()) {
				pipes = append(pipes, n.Result(depend.Result{Of: c.Site.Value(), Index: i}))
			}
		}
	}
	return pipes
}

// addImplicit makes roots of the calls of fmt's functions that use a standard stream unnamed.
func (n *Boundary) addImplicit(names ...string) {
	for _, c := range n.External {
		if c.Path() != "fmt" || !slices.Contains(names, c.Name) {
			continue
		}
		n.Blocking[c.Site] = true
		if receivers.Has(c) {
			n.addRead(c, c.Args[len(c.Args)-1:])
		} else {
			n.addWrite(c, nil)
		}
	}
}

// addPipeLibraries counts as networked each library that the program calls, and that
// speaks an encoding on standard input and output. It reports whether there is any.
func (n *Boundary) addPipeLibraries() (found bool) {
	called := make(map[string]bool)
	for _, c := range n.External {
		called[c.Path()] = true
	}
	packages.Visit(n.Loaded, nil, func(pkg *packages.Package) {
		isLibrary := called[pkg.PkgPath] && pkg.Module != nil && !n.Own[pkg.Types]
		if isLibrary && encodes(pkg) && mentions(pkg, "os.Stdin") && mentions(pkg, "os.Stdout") {
			n.networked[pkg.PkgPath], found = true, true
		}
	})
	return found
}

func encodes(pkg *packages.Package) bool {
	return slices.ContainsFunc([]string{"encoding/json", "encoding/json/v2", "encoding/gob", "google.golang.org/protobuf/proto"},
		func(path string) bool { return pkg.Imports[path] != nil })
}

// mentions goes by the text, since a library's bodies are not built.
func mentions(pkg *packages.Package, name string) bool {
	return slices.ContainsFunc(pkg.GoFiles, func(path string) bool {
		source, _ := os.ReadFile(path)
		return bytes.Contains(source, []byte(name))
	})
}
