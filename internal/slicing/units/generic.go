package units

// This file follows a library's generic function by its signature alone. It can make
// no value of a type parameter, so those that come out are those that went in. In
//
//	func Keys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K]
//
// the keys of m go in as K, and come out as what the sequence yields.

import "go/types"

// A passage is the values that go into one call and come out of it, by type parameter.
type passage struct {
	in, out map[*types.TypeParam][]value
}

func (f *frame) generic(signature *types.Signature, c *call) {
	p := passage{map[*types.TypeParam][]value{}, map[*types.TypeParam][]value{}}
	for i := range min(len(c.args), signature.Params().Len()) {
		p.visit(signature.Params().At(i).Type(), c.args[i], true, 0)
	}
	// A function that only answers a question, as slices.Contains does, compares.
	comparison := alike
	for i, r := range c.results {
		t := signature.Results().At(i).Type()
		p.visit(t, r, false, 0)
		if hasInfo(t, types.IsBoolean|types.IsInteger) {
			comparison = shifted
		}
	}
	for parameter := range signature.TypeParams().TypeParams() {
		in := p.in[parameter]
		for i, v := range in {
			if i > 0 {
				f.relate(compared, v.loosened(comparison), in[0])
			}
			for _, out := range p.out[parameter] {
				f.assign(out, v)
			}
		}
	}
}

// visit finds the type parameters in v, which is of type t and is going in or coming out.
func (p passage) visit(t types.Type, v value, in bool, depth int) {
	if depth > maxDepth || len(v) == 0 {
		return
	}
	if parameter, ok := types.Unalias(t).(*types.TypeParam); ok {
		if in {
			p.in[parameter] = append(p.in[parameter], v)
		} else {
			p.out[parameter] = append(p.out[parameter], v)
		}
	}
	switch t := t.Underlying().(type) {
	case *types.Interface: // a constraint such as ~[]E
		for embedded := range t.EmbeddedTypes() {
			if union, ok := embedded.(*types.Union); ok && union.Len() == 1 {
				p.visit(union.Term(0).Type(), v, in, depth+1)
			}
		}
	case *types.Pointer:
		p.visit(t.Elem(), v, in, depth+1)
	case *types.Map:
		p.visit(t.Key(), v.within(keys), in, depth+1)
		p.visit(t.Elem(), v.within(elements), in, depth+1)
	case interface{ Elem() types.Type }:
		p.visit(t.Elem(), v.within(elements), in, depth+1)
	case *types.Signature:
		for i := range t.Params().Len() {
			p.visit(t.Params().At(i).Type(), v.within(argumentName(i)), !in, depth+1)
		}
		for i := range t.Results().Len() {
			p.visit(t.Results().At(i).Type(), v.within(resultName(i)), in, depth+1)
		}
	}
}
