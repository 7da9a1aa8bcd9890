package slice

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/format"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// TestNamesDoNotMatter gives every identifier of a program a meaningless name, and wants
// the same choice, in the same order and for the same reasons.
func TestNamesDoNotMatter(t *testing.T) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	for _, archive := range archives {
		name := strings.TrimSuffix(filepath.Base(archive), ".txtar")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pkgs := loadFixture(t, name)
			before := mustSlice(t, pkgs).Choose()
			renamed := rename(t, pkgs)

			var want, got []string
			for _, c := range before {
				watch := identifier.ReplaceAllStringFunc(shortWatch(c), func(old string) string {
					if renamed[old] {
						return meaningless(old)
					}
					return old
				})
				want = append(want, watch+" "+c.Reason)
			}
			for _, c := range mustSlice(t, load(t, pkgs[0].Module.Dir)).Choose() {
				got = append(got, shortWatch(c)+" "+c.Reason)
			}
			if !slices.Equal(got, want) {
				t.Errorf("chose\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
			}
			for _, c := range before {
				if !renamed[c.Root.Name()] {
					t.Errorf("%s kept its name", c.Root.Name())
				}
			}
		})
	}
}

// identifier matches the names in a watch, and the subscript so that it is left alone.
var identifier = regexp.MustCompile(`\[k\]|\w+`)

// meaningless returns a new name that is exported if the old one is.
func meaningless(old string) string {
	first := "x"
	if token.IsExported(old) {
		first = "X"
	}
	sum := sha256.Sum256([]byte(old))
	return fmt.Sprintf("%s%x", first, sum[:4])
}

// rename rewrites the files of pkgs, and returns the names that it replaced. It leaves
// only those that Go or another module prescribes.
func rename(t *testing.T, pkgs []*packages.Package) map[string]bool {
	t.Helper()
	prescribed := []string{"_", "main", "init", "ProtoMessage", "ServeHTTP", "Joined"}
	renamed, done := make(map[string]bool), make(map[*ast.File]bool)
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			path := pkg.Fset.File(file.Package).Name()
			if done[file] || !strings.HasPrefix(path, pkgs[0].Module.Dir) {
				continue
			}
			done[file] = true
			for node := range ast.Preorder(file) {
				id, ok := node.(*ast.Ident)
				if !ok || slices.Contains(prescribed, id.Name) || strings.HasPrefix(id.Name, "Test") {
					continue
				}
				obj := pkg.TypesInfo.Uses[id] // an embedded field goes by its type
				if obj == nil {
					obj = pkg.TypesInfo.Defs[id]
				}
				if _, isImport := obj.(*types.PkgName); obj == nil || isImport || obj.Pkg() == nil {
					continue
				}
				if module, _, _ := strings.Cut(obj.Pkg().Path(), "/"); module == pkgs[0].Module.Path {
					renamed[id.Name] = true
					id.Name = meaningless(id.Name)
				}
			}
			var text strings.Builder
			if err := format.Node(&text, pkg.Fset, file); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	return renamed
}
