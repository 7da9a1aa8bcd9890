// Package effect judges what a call or a statement writes.
//
// The standard library and most dependencies are not rewritten, so their writes
// have no hooks. After json.Unmarshal(data, &n.peers) or sort.Ints(n.ids) the
// caller must tell the recorder instead. Go's conventions say well enough which
// calls those are, so a [Callee] is judged by its package and its name. The lists
// of names in its methods are the place to teach cutmine another library.
package effect

import (
	"go/types"
	"slices"
	"strings"
)

// A Callee is a function as its caller sees it. What one that is not rewritten
// does to its arguments has to be judged by its name.
type Callee struct {
	Func      *types.Func // nil for a function value
	Pkg, Name string      // Pkg is the import path
	Standard  bool        // it is in the standard library
	Rewritten bool        // its own writes have hooks
}

func (c Callee) String() string { return c.Func.Pkg().Name() + "." + c.Name }

// IsForeign reports whether nothing is known of what c does.
func (c Callee) IsForeign() bool { return !c.Standard && !c.Rewritten && !c.IsReader() }

// HasPointerReceiver reports whether c is a method that can write to its receiver itself.
func (c Callee) HasPointerReceiver() bool {
	if c.Func == nil || c.Func.Signature().Recv() == nil {
		return false
	}
	_, ok := c.Func.Signature().Recv().Type().(*types.Pointer)
	return ok
}

// IsReader reports whether c writes to nothing that it is given.
func (c Callee) IsReader() bool {
	switch {
	case c.Pkg == "sync/atomic":
		return strings.HasPrefix(c.Name, "Load")
	case c.Pkg == "sync":
		return !hasPrefix(c.Name, "Store LoadOr LoadAnd Delete Swap CompareAnd Clear")
	case c.Pkg == "container/heap" || c.Pkg == "reflect": // their writes are seen where they are made
		return true
	case c.Pkg == "testing" || strings.Contains(c.Pkg, "/testify/") || strings.HasSuffix(c.Pkg, "/zap") || strings.HasSuffix(c.Pkg, "/cmp"):
		return true
	}
	return !c.Fills(0) && hasPrefix(c.Name, `Print Fprint Sprint Debug Info Warn Error Fatal Panic Log Marshal Encode Write Send
		Get Is Has Len Size String Equal DeepEqual Compare Contains Clone Register TypeOf`)
}

// Decodes reports whether c fills in what a pointer argument points to.
func (c Callee) Decodes() bool {
	name := strings.ToLower(c.Name)
	return hasPrefix(name, "unmarshal decode deserial read recv receive call invoke merge parse load copy bind unpack") ||
		strings.Contains(name, "scan")
}

// changesReceiver reports whether c, a method of the standard library with a
// pointer receiver, may write to it.
func (c Callee) changesReceiver() bool {
	if c.Pkg == "sync" || c.Pkg == "sync/atomic" {
		return !c.IsReader()
	}
	return hasPrefix(c.Name, "Set Add Sub Mul Del Remove Push Insert Move Reset Truncate Write Read Stop Init")
}

// ChangesContents reports whether c is a method of the standard library that
// writes into the slice or map that is its receiver, as http.Header's Set does.
func (c Callee) ChangesContents() bool {
	return c.Standard && hasPrefix(c.Name, "Set Add Del Sort Swap")
}

// Keeps reports whether c holds on to a pointer, to write through it later.
func (c Callee) Keeps() bool {
	return strings.HasSuffix(c.Pkg, "flag") && strings.Contains(c.Name, "Var") || c.Pkg == "net/rpc" && c.Name == "Go"
}

// Fills reports whether c writes into a slice or map that is its i'th argument.
func (c Callee) Fills(i int) bool {
	switch {
	case !c.Standard:
		return hasPrefix(c.Name, "Read") && !c.Rewritten
	case c.Pkg == "sort":
		return !hasPrefix(c.Name, "Search Find Reverse") && !strings.HasSuffix(c.Name, "Sorted")
	case c.Pkg == "slices":
		return i == 0 && hasPrefix(c.Name, "Sort Reverse Delete Insert Replace Compact") && !hasPrefix(c.Name, "Sorted")
	case c.Pkg == "maps":
		return i == 0 && hasPrefix(c.Name, "Copy DeleteFunc Insert")
	}
	if hasPrefix(c.Name, "Read") {
		return true
	}
	// These take their destination first.
	codes := hasPrefix(c.Pkg, "encoding/hex encoding/base") && (c.Name == "Encode" || c.Name == "Decode")
	return i == 0 && (codes || hasPrefix(c.Name, "PutUint PutVarint PutUvarint XOR"))
}

// IsLock reports whether f is a method named Lock or RLock.
func IsLock(f *types.Func) bool {
	return f.Signature().Recv() != nil && strings.TrimPrefix(f.Name(), "R") == "Lock"
}

// IsUnlock reports whether f is a method named Unlock or RUnlock.
func IsUnlock(f *types.Func) bool {
	return f.Signature().Recv() != nil && strings.TrimPrefix(f.Name(), "R") == "Unlock"
}

// hasPrefix reports whether s begins with any of the words in list.
func hasPrefix(s, list string) bool {
	return slices.ContainsFunc(strings.Fields(list), func(word string) bool { return strings.HasPrefix(s, word) })
}
