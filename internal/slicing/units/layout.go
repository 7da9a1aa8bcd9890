package units

// This file gives fields and package variables their places.
//
// A field is one place in all structs of its type. That would make one place of all
// that a general container holds, as of the three clocks in
//
//	type clock struct{ now atomic.Uint64 }
//	type node struct{ members, events, queries clock }
//
// So the fields of a container are places within whatever holds it: node.events.now.

import (
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A layout has the roots that more than one function can name.
type layout struct {
	fset    *token.FileSet
	files   map[*token.File]bool // those with functions that are read
	paths   map[string]bool      // of the packages that are read, since a test variant is another package
	watched map[string]bool      // types and methods, by their full names
	holders map[string]int       // how many fields have each type, by its name

	roots      map[rootKey]*Place
	fields     map[*types.Var]*Place
	owners     map[*types.Package]map[*types.Var]string // the name of each field's struct
	containers map[*types.Named]bool
	boxes      map[*Place]types.Type
}

type rootKey struct {
	kind kind
	name string
}

func newLayout(program *code.Program, watched []types.Object) layout {
	l := layout{
		fset: program.Fset, files: map[*token.File]bool{}, paths: map[string]bool{}, watched: map[string]bool{}, holders: map[string]int{},
		roots: map[rootKey]*Place{}, fields: map[*types.Var]*Place{}, owners: map[*types.Package]map[*types.Var]string{},
		containers: map[*types.Named]bool{}, boxes: map[*Place]types.Type{},
	}
	for pkg := range program.Own {
		l.paths[pkg.Path()] = true
	}
	for _, fn := range program.Functions {
		l.files[program.Fset.File(fn.Pos())] = true
	}
	for _, obj := range watched {
		l.watched[fullName(obj)] = true
	}
	for _, named := range program.Named {
		for _, f := range fieldsOf(named) {
			if held := code.NamedOf(f.Type()); held != nil {
				l.holders[fullName(held.Obj())]++
			}
		}
	}
	return l
}

func fullName(obj types.Object) string {
	if m, ok := obj.(*types.Func); ok && m.Signature().Recv() != nil {
		path, receiver := code.NameOf(m.Signature().Recv().Type())
		return path + "." + receiver + "." + m.Name() + "()"
	}
	if obj.Pkg() == nil {
		return obj.Name()
	}
	return obj.Pkg().Path() + "." + obj.Name()
}

func fieldsOf(t types.Type) []*types.Var {
	if s, ok := t.Underlying().(*types.Struct); ok {
		return slices.Collect(s.Fields())
	}
	return nil
}

func (l *layout) rootNamed(k kind, name string) *Place {
	key := rootKey{k, name}
	if l.roots[key] == nil {
		l.roots[key] = newRoot(k, name)
	}
	return l.roots[key]
}

func (l *layout) declared(name string, obj types.Object) *Place {
	p := l.rootNamed(shared, name)
	file := l.fset.File(obj.Pos())
	inUnreadTest := file != nil && strings.HasSuffix(file.Name(), "_test.go") && !l.files[file]
	p.foreign = obj.Pkg() == nil || !l.paths[obj.Pkg().Path()] || inUnreadTest
	return p
}

// Global returns the place of a package variable.
func (l *layout) Global(v types.Object) *Place { return l.declared(fullName(v), v) }

// Method returns the place of a method's result.
func (l *layout) Method(m *types.Func) *Place { return l.declared(fullName(m), m) }

// Field returns the place of a field of the struct t, which is kept in holder.
func (l *layout) Field(holder *Place, t types.Type, index int) *Place {
	s := t.Underlying().(*types.Struct)
	f := s.Field(index)
	if l.isContainer(t) {
		return holder.child("." + f.Name())
	}
	if l.fields[f] == nil {
		p := l.declared(l.ownerOf(f, t)+"."+f.Name(), f)
		_, generated := reflect.StructTag(s.Tag(index)).Lookup("protobuf")
		l.fields[f], p.message = p, p.message || generated
	}
	return l.fields[f]
}

// minHolders is how many fields must have a type for it to be a container.
const minHolders = 2

// isContainer reports whether t is a struct that keeps values for several others, and
// keeps them to itself. It is generic, or wraps one field.
func (l *layout) isContainer(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok {
		return false
	}
	is, known := l.containers[named]
	if !known {
		data := slices.DeleteFunc(fieldsOf(named), isPlumbing)
		general := len(data) == 1 || len(data) > 1 && named.TypeParams().Len() > 0
		name := fullName(named.Obj())
		is = general && l.holders[name] >= minHolders && !l.watched[name] && !slices.ContainsFunc(data, (*types.Var).Exported)
		l.containers[named] = is
	}
	return is
}

func isPlumbing(f *types.Var) bool {
	path, name := code.NameOf(f.Type())
	return f.Name() == "_" || path == "sync" && name != "Map"
}

// ownerOf names the struct t, of which f is a field.
func (l *layout) ownerOf(f *types.Var, t types.Type) string {
	if l.owners[f.Pkg()] == nil {
		l.owners[f.Pkg()] = findOwners(f.Pkg())
	}
	owner, ok := l.owners[f.Pkg()][f.Origin()]
	if !ok { // it is declared in a function
		return types.TypeString(t, nil)
	}
	// The value in a Pair[string] is not the one in a Pair[int].
	if !l.watched[owner] && f.Type() != f.Origin().Type() {
		return types.TypeString(types.Unalias(t), nil)
	}
	return owner
}

// findOwners names the structs that a package declares. One that has no name goes by the way to it.
func findOwners(pkg *types.Package) map[*types.Var]string {
	owners := map[*types.Var]string{}
	var visit func(t types.Type, name string)
	visit = func(t types.Type, name string) {
		switch t := t.(type) {
		case *types.Struct:
			for f := range t.Fields() {
				if owners[f] == "" {
					owners[f] = name
					visit(f.Type(), name+"."+f.Name())
				}
			}
		case interface{ Elem() types.Type }:
			visit(t.Elem(), name)
		}
	}
	if pkg == nil {
		return owners
	}
	// After "type B A" both have the same fields. They are A's, which is declared nearest above them.
	var objects []types.Object
	for _, name := range pkg.Scope().Names() {
		objects = append(objects, pkg.Scope().Lookup(name))
	}
	slices.SortFunc(objects, func(a, b types.Object) int { return int(b.Pos() - a.Pos()) })
	for _, obj := range objects {
		t := obj.Type()
		if _, isType := obj.(*types.TypeName); isType {
			t = t.Underlying()
		}
		if fields := fieldsOf(t); len(fields) == 0 || fields[0].Pos() >= obj.Pos() {
			visit(t, fullName(obj))
		}
	}
	return owners
}

// isRecord reports whether t is, or points to, a struct whose fields are places of their own.
// Nothing is learnt by following such a value.
func (l *layout) isRecord(t types.Type) bool {
	t = code.Deref(code.Deref(t))
	if _, isStruct := t.Underlying().(*types.Struct); !isStruct {
		return false
	}
	path, name := code.NameOf(t)
	isScalar := path == "time" || path == "net/netip" || path == timestamps
	isHolder := strings.HasSuffix(path, "/atomic") || path == "sync" && name == "Map"
	return !isScalar && !isHolder && !l.isContainer(t)
}
