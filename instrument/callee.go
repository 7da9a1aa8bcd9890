package instrument

import (
	"go/types"
	"strings"
)

// A callee is a function as its caller sees it. What one that is not rewritten
// does to its arguments has to be judged by its name.
type callee struct {
	object    *types.Func // nil for a function value
	pkg, name string
	standard  bool
	rewritten bool
}

func (r *rewriter) classify(f *types.Func) callee {
	if f == nil || f.Pkg() == nil {
		return callee{rewritten: true} // a function value is most often the program's own
	}
	path := f.Pkg().Path()
	c := callee{f, path, f.Name(), r.plan.moduleOf(f.Pkg()) == "", r.plan.watched.homes[path]}
	if isInterfaceMethod(f) && c.decodes() {
		c.rewritten = false // the program's own Codec may be a library's underneath
	}
	return c
}

func (c callee) String() string { return c.object.Pkg().Name() + "." + c.name }

// isForeign reports whether nothing is known of what c does.
func (c callee) isForeign() bool { return !c.standard && !c.rewritten && !c.isReader() }

func (c callee) hasPointerReceiver() bool {
	if c.object == nil || c.object.Signature().Recv() == nil {
		return false
	}
	_, ok := c.object.Signature().Recv().Type().(*types.Pointer)
	return ok
}

// isReader reports whether c writes to nothing that it is given.
func (c callee) isReader() bool {
	switch {
	case c.pkg == "sync/atomic":
		return strings.HasPrefix(c.name, "Load")
	case c.pkg == "sync":
		return !hasPrefix(c.name, "Store LoadOr LoadAnd Delete Swap CompareAnd Clear")
	case c.pkg == "container/heap" || c.pkg == "reflect": // their writes are seen where they are made
		return true
	case c.pkg == "testing" || strings.Contains(c.pkg, "/testify/") || strings.HasSuffix(c.pkg, "/zap") || strings.HasSuffix(c.pkg, "/cmp"):
		return true
	}
	return !c.fills(0) && hasPrefix(c.name, `Print Fprint Sprint Debug Info Warn Error Fatal Panic Log Marshal Encode Write Send
		Get Is Has Len Size String Equal DeepEqual Compare Contains Clone Register TypeOf`)
}

// decodes reports whether c fills in what a pointer argument points to.
func (c callee) decodes() bool {
	name := strings.ToLower(c.name)
	return hasPrefix(name, "unmarshal decode deserial read recv receive call invoke merge parse load copy bind unpack") ||
		strings.Contains(name, "scan")
}

// changesReceiver reports whether c, a method of the standard library with a
// pointer receiver, may write to it.
func (c callee) changesReceiver() bool {
	if c.pkg == "sync" || c.pkg == "sync/atomic" {
		return !c.isReader()
	}
	return hasPrefix(c.name, "Set Add Sub Mul Del Remove Push Insert Move Reset Truncate Write Read Stop Init")
}

// keeps reports whether c holds on to a pointer, to write through it later.
func (c callee) keeps() bool {
	return strings.HasSuffix(c.pkg, "flag") && strings.Contains(c.name, "Var") || c.pkg == "net/rpc" && c.name == "Go"
}

// fills reports whether c writes into a slice or map that is its i'th argument.
func (c callee) fills(i int) bool {
	switch {
	case !c.standard:
		return hasPrefix(c.name, "Read") && !c.rewritten
	case c.pkg == "sort":
		return !hasPrefix(c.name, "Search Find Reverse") && !strings.HasSuffix(c.name, "Sorted")
	case c.pkg == "slices":
		return i == 0 && hasPrefix(c.name, "Sort Reverse Delete Insert Replace Compact") && !hasPrefix(c.name, "Sorted")
	case c.pkg == "maps":
		return i == 0 && hasPrefix(c.name, "Copy DeleteFunc Insert")
	}
	return hasPrefix(c.name, "Read") || i == 0 && (hasPrefix(c.name, "PutUint PutVarint PutUvarint XOR") ||
		hasPrefix(c.pkg, "encoding/hex encoding/base") && (c.name == "Encode" || c.name == "Decode"))
}
