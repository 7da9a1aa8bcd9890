package units

// This file finds messages. A message is whatever is encoded: a protocol buffer, a struct
// that is given to a library's encoder or decoder, or a number or a string that is turned
// into bytes or made of them. That needs no path to a socket, but counts files too.

import (
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// How the names of libraries' functions begin.
var (
	encoders = []string{"Marshal", "Encode"}
	decoders = []string{"Unmarshal", "Decode"}

	// Those of encoding/binary and strconv.
	numberEncoders = []string{"Put", "Append", "Write", "Format", "Itoa"}
	numberDecoders = []string{"Uint", "Uvarint", "Varint", "Read", "Parse", "Atoi"}
)

func (l *layout) theWire() *Place { return l.rootNamed(wire, "") }

// codec notes what a call of a library encodes or decodes.
func (f *frame) codec(fn *types.Func, c *call) {
	isOneOf := func(prefixes []string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(fn.Name(), prefix) })
	}
	path := fn.Pkg().Path()
	ofNumbers := path == "encoding/binary" || path == "strconv"
	encodes := isOneOf(encoders) || ofNumbers && isOneOf(numberEncoders)
	decodes := isOneOf(decoders) || ofNumbers && isOneOf(numberDecoders)
	isRemoteCall := path == "net/rpc" && (fn.Name() == "Call" || fn.Name() == "Go")
	if !encodes && !decodes && !isRemoteCall {
		return
	}
	theWire := valueAt(f.theWire())
	if decodes && ofNumbers {
		f.assign(c.result(0), theWire)
	}
	for i, operand := range c.operands {
		isNumber := ofNumbers && hasInfo(operand.Type(), types.IsInteger)
		if !isNumber && !code.IsEmptyInterface(operand.Type()) {
			continue
		}
		if !decodes {
			f.assign(theWire, c.args[i])
			continue
		}
		f.assign(f.unboxed(c, i), theWire)
		// A type is a message whichever way it goes.
		f.assign(theWire, slices.DeleteFunc(slices.Clone(c.args[i]), func(o origin) bool { return o.is(shared) }))
	}
}

// markEncoded marks the fields of the types that reach an encoder or a decoder.
func (a *Analysis) markEncoded() {
	seen := map[types.Type]bool{}
	var mark func(t types.Type)
	mark = func(t types.Type) {
		t = code.Deref(t)
		if seen[t] {
			return
		}
		seen[t] = true
		if elem := code.ElementOf(t); elem != nil {
			mark(elem)
		}
		for i, field := range fieldsOf(t) {
			if field.Exported() && !isPlumbing(field) { // encoders skip the others
				a.Field(nil, t, i).message = true
			}
			if field.Exported() || field.Embedded() {
				mark(field.Type())
			}
		}
	}
	for _, t := range a.held[a.theWire()] {
		mark(t)
	}
}
