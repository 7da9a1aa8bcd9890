package trace_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/trace"
)

var aliases = []reflect.Type{
	reflect.TypeFor[trace.Run](), reflect.TypeFor[trace.Node](), reflect.TypeFor[trace.Event](),
	reflect.TypeFor[trace.Message](), reflect.TypeFor[trace.Role](), reflect.TypeFor[trace.Var](),
	reflect.TypeFor[trace.Constant](), reflect.TypeFor[trace.Member](), reflect.TypeFor[trace.Column](),
	reflect.TypeFor[trace.Gap](), reflect.TypeFor[trace.Value](), reflect.TypeFor[trace.Kind](),
}

// "go doc" shows of an alias only its comment, which must therefore list every
// exported field and method of the real type.
func TestAliasesListTheirMembers(t *testing.T) {
	for _, documented := range packageDoc(t).Types {
		if !documented.Decl.Specs[0].(*ast.TypeSpec).Assign.IsValid() {
			continue
		}
		i := slices.IndexFunc(aliases, func(typ reflect.Type) bool { return typ.Name() == documented.Name })
		if i < 0 {
			t.Errorf("add %s to aliases; it must stand for a type of the same name", documented.Name)
			continue
		}
		if listed, actual := listedMembers(t, documented.Doc), actualMembers(aliases[i]); !slices.Equal(listed, actual) {
			t.Errorf("the comment of %s lists\n%q, but the type has\n%q", documented.Name, listed, actual)
		}
	}
}

func packageDoc(t *testing.T) *doc.Package {
	t.Helper()
	fset := token.NewFileSet()
	paths, _ := filepath.Glob("*.go")
	var files []*ast.File
	for _, path := range paths {
		f, err := parser.ParseFile(fset, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, f)
	}
	pkg, err := doc.NewFromFiles(fset, files, "trace")
	if err != nil {
		t.Fatal(err)
	}
	return pkg
}

// listedMembers returns what a comment's code blocks declare, sorted. A field is
// "Name string", and a method "At(int32) (Value)".
func listedMembers(t *testing.T, comment string) (members []string) {
	t.Helper()
	for line := range strings.Lines(comment) {
		code, _, _ := strings.Cut(line, "//")
		if !strings.HasPrefix(line, "\t") || strings.TrimSpace(code) == "" {
			continue
		}
		name, rest, isMethod := strings.Cut(strings.TrimSpace(code), "(")
		if !isMethod {
			members = append(members, name)
			continue
		}
		expr, err := parser.ParseExpr("func(" + rest)
		if err != nil {
			t.Fatalf("%s: %v", code, err)
		}
		method := expr.(*ast.FuncType)
		members = append(members, signature(name, typesOf(method.Params), typesOf(method.Results)))
	}
	slices.Sort(members)
	return members
}

func typesOf(list *ast.FieldList) (names []string) {
	if list == nil {
		return nil
	}
	for _, field := range list.List {
		for range max(len(field.Names), 1) {
			names = append(names, types.ExprString(field.Type))
		}
	}
	return names
}

// actualMembers is listedMembers, of the type itself.
func actualMembers(typ reflect.Type) (members []string) {
	if typ.Kind() == reflect.Struct {
		for field := range typ.Fields() {
			if field.IsExported() {
				members = append(members, field.Name+" "+spell(field.Type))
			}
		}
	}
	for method := range reflect.PointerTo(typ).Methods() {
		var params, results []string
		for param := range method.Type.Ins() {
			params = append(params, spell(param))
		}
		for result := range method.Type.Outs() {
			results = append(results, spell(result))
		}
		members = append(members, signature(method.Name, params[1:], results)) // less the receiver
	}
	slices.Sort(members)
	return members
}

func signature(name string, params, results []string) string {
	return name + "(" + strings.Join(params, ", ") + ") (" + strings.Join(results, ", ") + ")"
}

var internalPackage = regexp.MustCompile(`([\w.]+/)*(model|value)\.`)

// spell names a type as package trace does.
func spell(typ reflect.Type) string {
	name := internalPackage.ReplaceAllString(typ.String(), "")
	return strings.NewReplacer(",", ", ", "interface {}", "any").Replace(name)
}
