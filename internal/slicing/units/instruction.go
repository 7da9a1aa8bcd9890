package units

// This file says what each instruction does to values.

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// of returns the origins of an operand.
func (f *frame) of(v ssa.Value) value {
	switch v := v.(type) {
	case nil:
		return nil
	case *ssa.Const:
		return f.constant(v)
	case *ssa.Global:
		if v.Object() != nil {
			return valueAt(f.Global(v.Object()))
		}
	case *ssa.Function:
		return f.closure(v, v, nil)
	}
	return f.values[slot{v, 0}]
}

func (f *frame) constant(c *ssa.Const) value {
	switch {
	case c.IsNil():
		return f.literal("nil")
	case c.Value == nil || c.Value.Kind() == constant.Complex:
		return nil
	case c.Value.Kind() == constant.Float:
		return f.literal(strconv.FormatFloat(c.Float64(), 'g', -1, 64))
	}
	return f.literal(c.Value.ExactString())
}

func (f *frame) literal(text string) value { return valueAt(f.rootNamed(literal, text)) }

func (f *frame) read(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case ssa.CallInstruction:
		f.call(instr)
	case *ssa.Store:
		f.assign(f.of(instr.Addr), f.of(instr.Val))
		f.store(instr)
	case *ssa.Send:
		f.assign(f.of(instr.Chan).within(elements), f.of(instr.X))
	case *ssa.MapUpdate:
		f.put(f.of(instr.Map), f.of(instr.Key), f.of(instr.Value))
	case *ssa.Return:
		for i, r := range instr.Results {
			f.assign(valueAt(f.results[i]), f.of(r))
		}
	case *ssa.If:
		f.branch(instr)
	case *ssa.Select:
		f.selection(instr)
	case *ssa.Next:
		if over := f.of(instr.Iter); !instr.IsString {
			f.define(slot{instr, 1}, over.within(keys))
			f.define(slot{instr, 2}, over.within(elements))
		}
	case ssa.Value:
		f.define(slot{instr, 0}, f.evaluate(instr))
	}
}

// evaluate returns the origins of an instruction's value, or of its first.
func (f *frame) evaluate(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Alloc, *ssa.MakeMap, *ssa.MakeChan:
		return f.unknown(v)
	case *ssa.MakeSlice:
		made := f.unknown(v)
		f.assign(made.within(length), f.of(v.Len).loosened(alike))
		return made
	case *ssa.MakeClosure:
		return f.closure(v, v.Fn.(*ssa.Function), v.Bindings)
	case *ssa.MakeInterface:
		return f.box(v)
	case *ssa.Field:
		return f.field(f.of(v.X), v.X.Type(), v.Field)
	case *ssa.FieldAddr:
		return f.field(f.of(v.X), code.Deref(v.X.Type()), v.Field)
	case *ssa.Index:
		return f.element(v, v.X, v.Index)
	case *ssa.IndexAddr:
		return f.element(v, v.X, v.Index)
	case *ssa.Lookup:
		m, key := f.of(v.X), f.of(v.Index)
		f.define(slot{v, 1}, f.find(m, key))
		return append(entry(m, key), f.unknown(v)...)
	case *ssa.TypeAssert:
		return f.unbox(v)
	case *ssa.Convert:
		return f.convert(v)
	case *ssa.Slice:
		return f.slice(v)
	case *ssa.Extract:
		return f.values[slot{v.Tuple, v.Index}]
	case *ssa.Phi:
		return f.phi(v)
	case *ssa.UnOp:
		return f.unary(v)
	case *ssa.BinOp:
		return f.binary(v)
	}
	// The rest convert one operand, or range over it.
	return f.of(*v.(ssa.Instruction).Operands(nil)[0])
}

// unknown returns the origins of a value that comes from no place.
func (f *frame) unknown(v ssa.Value) value {
	if f.isRecord(v.Type()) {
		return nil
	}
	return f.local(slot{v, 0}, local)
}

// computed returns the origins of a value that only depends on its operands.
func (f *frame) computed(v ssa.Value, operands ...value) value {
	all := slices.Concat(operands...).loosened(derived)
	if isBoolean(v.Type()) {
		return all
	}
	return append(f.unknown(v), all...)
}

func (f *frame) field(holder value, t types.Type, index int) value {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	if f.isContainer(t) {
		return holder.within("." + s.Field(index).Name())
	}
	p := f.Field(nil, t, index)
	v := valueAt(p)
	if p.foreign && isStandard(s.Field(index).Pkg()) {
		v = v.loosened(derived) // a URL's host or a cookie's value is whatever it is used for
	}
	for _, o := range holder {
		if o.is(shared) && o.name == elements { // to read an entry's field is to read the collection
			v.add(origin{o.Place, derived})
		}
	}
	return v
}

func (f *frame) element(v, list, index ssa.Value) value {
	switch {
	case hasInfo(list.Type(), types.IsString):
		return f.of(list).loosened(derived)
	case isText(list.Type()): // a number that is put together from bytes is being decoded
		return append(valueAt(f.theWire()), f.of(list)...).loosened(derived)
	}
	f.relate(compared, f.of(index).loosened(shifted), f.of(list).within(length))
	return append(f.of(list).within(elements), f.unknown(v)...)
}

func (f *frame) slice(s *ssa.Slice) value {
	whole := f.of(s.X)
	if isText(s.X.Type()) && (s.Low != nil || s.High != nil) {
		return f.computed(s, whole)
	}
	f.relate(compared, f.of(s.Low).loosened(shifted), whole.within(length))
	f.relate(compared, f.of(s.High).loosened(shifted), whole.within(length))
	return whole
}

// find notes that a key is looked up in m, and returns the origins of whether it is there.
func (f *frame) find(m, key value) value {
	f.relate(compared, key.loosened(shifted), m.within(keys))
	return slices.Concat(m.within(keys), key).loosened(derived)
}

func (f *frame) put(m, key, element value) {
	f.find(m, key)
	f.assign(m.within(keys), key)
	f.assign(entry(m, key), element)
}

// entry returns the origins of m[key]. A map whose keys are spelled out is a struct in
// all but name: labels["user"] and labels["host"] are no more alike than two fields.
func entry(m, key value) value {
	if len(key) == 1 && key[0].is(literal) && strings.HasPrefix(key[0].name, `"`) {
		return m.within("[" + key[0].name + "]")
	}
	return m.within(elements)
}

func (f *frame) selection(s *ssa.Select) {
	received := 2 // after the case's index, and whether its channel was open
	for _, state := range s.States {
		carried := f.of(state.Chan).within(elements)
		if state.Dir == types.SendOnly {
			f.assign(carried, f.of(state.Send))
		} else {
			f.define(slot{s, received}, carried)
			received++
		}
	}
}

func (f *frame) phi(phi *ssa.Phi) (v value) {
	if isCounter(phi) {
		v = f.unknown(phi)
	}
	for _, edge := range phi.Edges {
		v = append(v, f.of(edge)...)
	}
	return v
}

func (f *frame) unary(op *ssa.UnOp) value {
	switch op.Op {
	case token.MUL:
		return f.of(op.X)
	case token.ARROW:
		return f.of(op.X).within(elements)
	case token.NOT:
		return f.of(op.X) // so that !n.done tests it
	}
	return f.computed(op, f.of(op.X))
}

func (f *frame) branch(branch *ssa.If) {
	v, block := f.of(branch.Cond), branch.Block()
	// The test that ends a range loop is not in the source.
	if len(v) == 0 || strings.HasPrefix(block.Comment, "rangeindex.loop") {
		return
	}
	written := f.fn
	if written.Origin() != nil {
		written = written.Origin()
	}
	name := strconv.Itoa(int(written.Pos())) + " " + strconv.Itoa(block.Index)
	f.relate(decides, v, valueAt(f.rootNamed(condition, name)))
	f.relate(compared, v, f.literal("true"))
}

func isStandard(pkg *types.Package) bool {
	first, _, _ := strings.Cut(pkg.Path(), "/")
	return !strings.Contains(first, ".")
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isBoolean(t types.Type) bool { return hasInfo(t, types.IsBoolean) }

// isText reports whether t is a string or bytes. That is one value, and a piece of it is another.
func isText(t types.Type) bool { return hasInfo(t, types.IsString) || code.IsBytes(code.Deref(t)) }
