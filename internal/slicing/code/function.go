package code

// This file lists the functions that have bodies, and names them.

import (
	"cmp"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// impliedMembers counts those that every package has: init and its guard.
const impliedMembers = 2

// findFunctions lists what the packages declare and all that this refers to:
// closures, instances of generic functions, and wrappers of methods.
func (p *Program) findFunctions() {
	seen := make(map[*ssa.Function]bool)
	add := func(fn *ssa.Function) {
		if fn != nil && fn.Blocks != nil && !seen[fn] {
			seen[fn] = true
			p.Functions = append(p.Functions, fn)
		}
	}
	for _, pkg := range p.packages {
		members := slices.SortedFunc(maps.Values(pkg.Members), func(a, b ssa.Member) int {
			return cmp.Or(p.comparePlaces(a.Pos(), b.Pos()), cmp.Compare(a.Name(), b.Name()))
		})
		// A package may come with its tests, when they are all that is built.
		if plain := slices.DeleteFunc(slices.Clone(members), p.isTest); len(plain) > impliedMembers {
			members = plain
		}
		for _, member := range members {
			switch member := member.(type) {
			case *ssa.Function:
				add(member)
			case *ssa.Global:
				if v, ok := member.Object().(*types.Var); ok {
					p.PackageVariables = append(p.PackageVariables, v)
				}
			case *ssa.Type:
				if named, ok := member.Type().(*types.Named); ok {
					p.Named = append(p.Named, named)
					for method := range named.Methods() {
						if inTestFile(p.Fset, method.Pos()) == p.isTest(member) {
							add(p.ssa.FuncValue(method))
						}
					}
				}
			}
		}
	}
	var operands []*ssa.Value
	for done := 0; done != len(p.Functions); done++ { // the list grows
		for instr := range Instructions(p.Functions[done]) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				if fn, ok := (*operand).(*ssa.Function); ok {
					add(fn)
				}
			}
			if conversion, ok := instr.(*ssa.MakeInterface); ok {
				for _, method := range p.Methods(conversion.X.Type()) {
					add(method)
				}
			}
		}
	}
}

// comparePlaces orders declarations as the source has them, so that no choice depends
// on their names. Files are parsed in no fixed order, so positions alone would not do.
func (p *Program) comparePlaces(a, b token.Pos) int {
	x, y := p.Fset.Position(a), p.Fset.Position(b)
	return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Offset, y.Offset))
}

func (p *Program) isTest(m ssa.Member) bool { return inTestFile(p.Fset, m.Pos()) }

// Methods returns the method set of t, if the program declares t.
func (p *Program) Methods(t types.Type) []*ssa.Function {
	if named := NamedOf(t); named == nil || !p.Own[named.Obj().Pkg()] {
		return nil
	}
	var methods []*ssa.Function
	for selection := range p.ssa.MethodSets.MethodSet(t).Methods() {
		if fn := p.ssa.MethodValue(selection); fn != nil {
			methods = append(methods, fn)
		}
	}
	return methods
}

// Instructions yields the instructions of fn.
func Instructions(fn *ssa.Function) func(yield func(ssa.Instruction) bool) {
	return func(yield func(ssa.Instruction) bool) {
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// IsAPI reports whether fn is there for callers that the program lacks, such as
// a library's users or its tests.
func (p *Program) IsAPI(fn *ssa.Function) bool {
	obj := fn.Object()
	if obj == nil || fn.Synthetic != "" {
		return false
	}
	if p.Library[obj.Pkg()] {
		return obj.Exported() || p.Callers[fn] == 0
	}
	return obj.Exported() && p.Callers[fn] == 0
}

// FunctionOf returns the function that v plainly is, or nil.
func FunctionOf(v ssa.Value) *ssa.Function {
	switch v := v.(type) {
	case *ssa.Function:
		return v
	case *ssa.MakeClosure:
		return FunctionOf(v.Fn)
	case *ssa.ChangeType:
		return FunctionOf(v.X)
	case *ssa.MakeInterface:
		return FunctionOf(v.X)
	}
	return nil
}

// FunctionName names fn briefly: f, T.m, or "a closure in f".
func FunctionName(fn *ssa.Function) string {
	if fn.Parent() != nil {
		for fn.Parent() != nil {
			fn = fn.Parent()
		}
		return "a closure in " + FunctionName(fn)
	}
	obj, ok := fn.Object().(*types.Func)
	if !ok {
		return fn.Name()
	}
	var receiver string
	if recv := obj.Signature().Recv(); recv != nil {
		_, receiver = NameOf(recv.Type())
	}
	return strings.Join(slices.DeleteFunc([]string{receiver, obj.Name()}, func(s string) bool { return s == "" }), ".")
}
