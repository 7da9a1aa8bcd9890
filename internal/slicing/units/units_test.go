package units

import (
	"fmt"
	"go/ast"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// TestFixtures reads each package in testdata. The fields and methods with a comment such as
//
//	// want keys() id; [] index compared=node.last branches=2
//
// are the recorded ones. Each clause has a part, unless it is about the whole, and
// a label. Two places must have one unit if and only if they have one label, and "?"
// stands for none. Of the evidence, only what a clause names is checked.
func TestFixtures(t *testing.T) {
	folders, err := os.ReadDir("testdata")
	if err != nil {
		t.Fatal(err)
	}
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			t.Parallel()
			checkFixture(t, filepath.Join("testdata", folder.Name()))
		})
	}
}

// A want is one clause.
type want struct {
	place    string
	label    string
	evidence []string
}

func checkFixture(t *testing.T, dir string) {
	pkgs, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.LoadSyntax}, ".")
	if err != nil {
		t.Fatal(err)
	}
	program, err := code.Build(pkgs)
	if err != nil {
		t.Fatal(err)
	}
	comments := wantComments(pkgs[0])
	var methods []types.Object
	for _, named := range program.Named {
		for m := range named.Methods() {
			if comments[program.Fset.Position(m.Pos()).Line] != "" {
				methods = append(methods, m)
			}
		}
	}

	a := New(program, methods)
	var wants []want
	record := func(obj types.Object, whole *Place, typ types.Type) {
		line := program.Fset.Position(obj.Pos()).Line
		for clause := range strings.SplitSeq(comments[line], ";") {
			if words := strings.Fields(clause); len(words) > 0 {
				wants = append(wants, recordClause(a, whole, typ, words))
			}
		}
		delete(comments, line)
	}
	for _, m := range methods {
		record(m, a.Method(m.(*types.Func)), types.Typ[types.Int])
	}
	for _, named := range program.Named {
		for i, f := range fieldsOf(named) {
			record(f, a.Field(nil, named, i), f.Type())
		}
	}
	if len(comments) > 0 || len(wants) == 0 {
		t.Fatalf("the wants at these lines are on no field or method: %v", comments)
	}
	checkWants(t, wants, a.Describe().Usages, strings.NewReplacer(pkgs[0].PkgPath+".", ""))
}

// wantComments returns what follows "want", by line.
func wantComments(pkg *packages.Package) map[int]string {
	comments := map[int]string{}
	for _, group := range pkg.Syntax[0].Comments {
		for node := range ast.Preorder(group) {
			if c, ok := node.(*ast.Comment); ok && strings.HasPrefix(c.Text, "// want ") {
				comments[pkg.Fset.Position(c.Pos()).Line] = strings.TrimPrefix(c.Text, "// want ")
			}
		}
	}
	return comments
}

func recordClause(a *Analysis, p *Place, typ types.Type, words []string) want {
	for strings.ContainsAny(words[0], "[(.") {
		if strings.HasSuffix(words[0], "()") {
			words[0] = "." + words[0]
		}
		p, typ, words = p.child(words[0]), types.Typ[types.Int], words[1:]
	}
	a.RecordVariable(p, typ)
	return want{p.String(), words[0], words[1:]}
}

func checkWants(t *testing.T, wants []want, usages map[string]Usage, short *strings.Replacer) {
	for i, w := range wants {
		u, name := usages[w.place], short.Replace(w.place)
		if (u.Unit == "") != (w.label == "?") {
			t.Errorf("%s has the unit %q, want %s", name, u.Unit, w.label)
		}
		for _, other := range wants[:i] {
			if same := usages[other.place].Unit == u.Unit; same != (other.label == w.label) {
				t.Errorf("%s and %s share a unit: %t", name, short.Replace(other.place), same)
			}
		}
		got := strings.Fields(short.Replace(fmt.Sprintf("branches=%d tested=%s compared=%s sources=%s sent=%t received=%t lowered=%t",
			u.Branches, strings.Join(u.Tested, ","), strings.Join(u.Compared, ","), strings.Join(u.Sources, ","), u.Sent, u.Received, u.Lowered)))
		for _, e := range w.evidence {
			if !slices.Contains(got, e) {
				t.Errorf("%s has %s, want %s", name, got, e)
			}
		}
	}
}
