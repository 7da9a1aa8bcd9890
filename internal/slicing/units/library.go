package units

// This file says what is known of functions whose code is not read. Any other
// returns a value of unknown origin, and joins nothing.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

func (f *frame) builtin(name string, c *call) {
	out := c.result(0)
	switch name {
	case "len":
		f.assign(out, c.args[0].within(length))
	case "min", "max":
		for i, arg := range c.args {
			f.relate(compared, arg.loosened(shifted), slices.Concat(c.args[:i]...))
			f.assign(out, arg)
		}
	case "append":
		f.assign(out, c.args[0])
		if !isText(c.operands[0].Type()) {
			f.assign(out.within(elements), c.args[1].within(elements))
		} else if isConstant(c.operands[0]) { // a copy
			f.assign(out, c.args[1])
		}
	case "copy":
		if !isText(c.operands[0].Type()) {
			f.assign(c.args[0].within(elements), c.args[1].within(elements))
		} else if _, whole := c.operands[0].(*ssa.MakeSlice); whole {
			f.assign(c.args[0], c.args[1])
		}
	case "delete":
		f.find(c.args[0], c.args[1])
	case "String", "StringData", "Slice", "SliceData", "ssa:wrapnilchk": // all but the last are of package unsafe
		f.assign(out, c.args[0])
	}
}

// timestamps is the package of the times in protocol buffers.
const timestamps = "google.golang.org/protobuf/types/known/timestamppb"

// Functions of libraries, by their full names.
var (
	// comparers compare their first two arguments.
	comparers = []string{
		"bytes.Equal", "bytes.Compare", "bytes.EqualFold", "strings.Compare", "strings.EqualFold",
		"math.Min", "math.Max", "reflect.DeepEqual", "(net.IP).Equal",
		"(time.Time).After", "(time.Time).Before", "(time.Time).Compare", "(time.Time).Equal", "(time.Time).Sub",
	}
	// keepers return their first argument, or another value of its unit.
	keepers = map[string]tie{
		"bytes.Clone": exact, "strings.Clone": exact, "math.Min": exact, "math.Max": exact,
		"(time.Time).UTC": exact, "(time.Time).Local": exact, "(time.Time).In": exact,
		"(time.Time).Add": alike, "(time.Time).Round": alike, "(time.Time).Truncate": alike,
		timestamps + ".New": exact, "(*" + timestamps + ".Timestamp).AsTime": exact,
	}
)

func (f *frame) library(fn *types.Func, c *call) {
	if fn.Pkg() == nil || len(c.args) == 0 {
		return
	}
	name := fn.FullName()
	switch {
	case fn.Pkg().Name() == "atomic":
		f.atomic(fn.Name(), c)
	case strings.HasPrefix(name, "(*sync.Map)."):
		f.syncMap(fn.Name(), c)
	case fn.Signature().TypeParams().Len() > 0:
		f.generic(fn.Signature(), c)
	default:
		f.getter(fn, c)
		f.codec(fn, c)
	}
	if slices.Contains(comparers, name) {
		f.relate(compared, f.unboxed(c, 0), f.unboxed(c, 1))
	}
	if t, ok := keepers[name]; ok {
		f.assign(c.result(0), c.args[0].loosened(t))
	}
	// A condition on the result reads the arguments, as in time.Since(n.heard) > limit.
	if results := fn.Signature().Results(); results.Len() == 1 && hasInfo(results.At(0).Type(), types.IsBoolean|types.IsNumeric) {
		f.assign(c.result(0), slices.Concat(c.args...).loosened(derived))
	}
}

// unboxed returns the origins of an argument, from before it was put in an interface, and its type.
func (f *frame) unboxed(c *call, i int) value {
	if i >= len(c.args) {
		return nil
	}
	if box, ok := c.operands[i].(*ssa.MakeInterface); ok {
		return append(f.typeOf(box), f.of(box.X)...)
	}
	return c.args[i]
}

// atomic follows a function or a method of sync/atomic, or of a package that imitates it.
func (f *frame) atomic(name string, c *call) {
	variable := c.args[0]
	is := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	switch {
	case is("Load"):
		f.assign(c.result(0), variable)
	case is("Store"), is("Swap"):
		f.assign(variable, f.unboxed(c, 1))
		f.assign(c.result(0), variable)
	case is("CompareAndSwap"), is("CAS"):
		// The old value is most often the variable's own, which says nothing of it.
		old := slices.DeleteFunc(slices.Clone(f.unboxed(c, 1).expanded()), func(o origin) bool {
			return o.isLocal() || slices.Contains(variable, o)
		})
		f.relate(compared, variable, old)
		f.assign(variable, f.unboxed(c, 2))
	case is("Add"), is("Sub"), is("Inc"), is("Dec"):
		f.assign(c.result(0), variable) // the sum is the variable's new value
		if is("Sub") || is("Dec") || len(c.operands) > 1 && isNegative(c.operands[1]) {
			f.lower(variable)
		}
	}
}

func (f *frame) syncMap(method string, c *call) {
	m, key := c.args[0], f.unboxed(c, 1)
	switch method {
	case "Range":
		f.assign(key.within(argumentName(0)), m.within(keys))
		f.assign(key.within(argumentName(1)), m.within(elements))
	case "Store", "Swap", "LoadOrStore", "CompareAndSwap":
		f.put(m, key, f.unboxed(c, len(c.args)-1))
	}
	switch method {
	case "Load", "LoadAndDelete", "LoadOrStore", "Swap", "Delete":
		f.assign(c.result(1), f.find(m, key))
		f.assign(c.result(0), entry(m, key))
	}
}

// getter follows the method GetX of a struct with a field X, as protocol buffers have.
func (f *frame) getter(fn *types.Func, c *call) {
	name, ok := strings.CutPrefix(fn.Name(), "Get")
	if !ok || len(c.args) != 1 || fn.Signature().Recv() == nil {
		return
	}
	t := code.Deref(c.operands[0].Type())
	if i := slices.IndexFunc(fieldsOf(t), func(field *types.Var) bool { return field.Name() == name }); i >= 0 {
		f.assign(c.result(0), f.field(nil, t, i))
	}
}
