package point

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// TestFind compares the sites and errors in each fixture with its "want"
// comments. Every variable is sliced but those named unsliced.
func TestFind(t *testing.T) {
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax}, "./testdata")
	if err != nil || packages.PrintErrors(pkgs) > 0 {
		t.Fatal("cannot load the fixtures: ", err)
	}
	pkg := pkgs[0]
	sliced := func(pos token.Position) bool {
		for name := range pkg.TypesInfo.Defs {
			if name.Name == "unsliced" && pkg.Fset.Position(name.Pos()) == pos {
				return false
			}
		}
		return true
	}
	for _, file := range pkg.Syntax {
		name := filepath.Base(pkg.Fset.File(file.Pos()).Name())
		got := make(map[int]string)
		sites, err := Find(pkg, file, name == "auto.go", sliced)
		for _, site := range sites {
			text := cmp.Or(site.Point, "tracked") + ":"
			for _, v := range site.Vars {
				text += " " + v.Name
			}
			if site.Pos.IsValid() {
				got[pkg.Fset.Position(site.Pos).Line] = text
			}
		}
		if err != nil {
			for message := range strings.Lines(err.Error()) {
				var line int
				_, place, _ := strings.Cut(message, name+":")
				if _, err := fmt.Sscanf(place, "%d:", &line); err != nil {
					t.Errorf("%q names no line", message)
				}
				got[line] = message
			}
		}

		for line, want := range wants(pkg.Fset, file) {
			if got[line] != want && (err == nil || !strings.Contains(got[line], want)) {
				t.Errorf("%s:%d: got %q, want %q", name, line, got[line], want)
			}
			delete(got, line)
		}
		for line, text := range got {
			t.Errorf("%s:%d: unexpected %q", name, line, text)
		}
	}
}

func wants(fset *token.FileSet, file *ast.File) map[int]string {
	wants := make(map[int]string)
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if _, want, ok := strings.Cut(comment.Text, "// want "); ok {
				wants[fset.Position(comment.Pos()).Line] = want
			}
		}
	}
	return wants
}
