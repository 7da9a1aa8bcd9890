package promises

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const root = "../../.."

func TestReleasedAPIStillCompiles(t *testing.T) {
	forEachRelease(t, func(t *testing.T, commit string) {
		now := publicPackages(t, root)
		for path, old := range publicPackages(t, checkOut(t, commit)) {
			if now[path] == nil {
				t.Errorf("package %s is gone", path)
				continue
			}
			for _, change := range apidiff.Changes(old, now[path]).Changes {
				if !change.Compatible && !onlyMoved(change.Message) {
					t.Errorf("%s: %s", path, change.Message)
				}
			}
			for _, lost := range lostMembers(old, now[path]) {
				t.Errorf("%s: %s is gone, or has another type", path, lost)
			}
		}
	})
}

var (
	typeChange = regexp.MustCompile(`^\S+: changed from (.*) to (.*)$`)
	aliasHome  = regexp.MustCompile(`github\.com/cutmine/cutmine/(trace|internal/[\w/]+)\.`)
)

// onlyMoved reports whether a change is just that the type behind one of package
// trace's aliases lies in another package. No program can tell, but apidiff goes by
// the package's path. What such a type has is for lostMembers to compare.
func onlyMoved(message string) bool {
	m := typeChange.FindStringSubmatch(message)
	return m != nil && aliasHome.ReplaceAllString(m[1], "") == aliasHome.ReplaceAllString(m[2], "")
}

// checkOut returns a folder with the source of a commit.
func checkOut(t *testing.T, commit string) string {
	t.Helper()
	if exec.Command("git", "-C", root, "cat-file", "-e", commit).Run() != nil {
		t.Skipf("this copy of the source lacks the commit %s; a full clone has it", commit)
	}
	dir := t.TempDir()
	archive := filepath.Join(t.TempDir(), "source.tar")
	for _, command := range [][]string{{"git", "-C", root, "archive", "-o", archive, commit}, {"tar", "-C", dir, "-xf", archive}} {
		if out, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", command, err, out)
		}
	}
	return dir
}

// publicPackages returns those of the module in dir that another can import, by their paths.
func publicPackages(t *testing.T, dir string) map[string]*types.Package {
	t.Helper()
	cfg := &packages.Config{Mode: packages.NeedName, Dir: dir, Env: append(os.Environ(), "GOWORK=off")}
	all, err := packages.Load(cfg, "./...")
	if err != nil {
		t.Fatal(err)
	}
	var paths []string
	for _, pkg := range all {
		if pkg.Name != "main" && !strings.Contains(pkg.PkgPath, "/internal/") && !strings.Contains(pkg.PkgPath, "/tools/") {
			paths = append(paths, pkg.PkgPath)
		}
	}
	cfg.Mode |= packages.NeedTypes | packages.NeedImports | packages.NeedDeps // from source, which is quicker than compiling
	loaded, err := packages.Load(cfg, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 || len(loaded) == 0 {
		t.Fatalf("%s does not load: %v", dir, err)
	}
	public := map[string]*types.Package{}
	for _, pkg := range loaded {
		public[pkg.PkgPath] = pkg.Types
	}
	return public
}

// lostMembers returns the fields and methods that a package's types no longer have.
// Package apidiff does not look into an alias of another package's type, and most
// of package trace is such aliases.
func lostMembers(old, now *types.Package) (lost []string) {
	for _, name := range old.Scope().Names() {
		was, isType := old.Scope().Lookup(name).(*types.TypeName)
		is := now.Scope().Lookup(name)
		if !isType || !was.Exported() || is == nil {
			continue
		}
		members := membersOf(is.Type())
		for member, signature := range membersOf(was.Type()) {
			if members[member] != signature {
				lost = append(lost, name+"."+member)
			}
		}
	}
	return lost
}

// membersOf returns the types of t's exported fields and methods, without their packages.
func membersOf(t types.Type) map[string]string {
	members := map[string]string{}
	add := func(member types.Object) {
		if member.Exported() {
			members[member.Name()] = describe(member.Type())
		}
	}
	if s, ok := t.Underlying().(*types.Struct); ok {
		for field := range s.Fields() {
			add(field)
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		add(method.Obj())
	}
	return members
}

// describe leaves out the names of parameters too.
func describe(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, func(*types.Package) string { return "" })
	}
	text := "func"
	for _, tuple := range []*types.Tuple{signature.Params(), signature.Results()} {
		for v := range tuple.Variables() {
			text += " " + describe(v.Type())
		}
		text += ";"
	}
	return text
}

// The comparison must fail where a program would.
func TestABrokenPromiseIsFound(t *testing.T) {
	check := func(source string) *types.Package {
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, "p.go", "package p; "+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return pkg
	}
	old := check("type T struct{ A, B int }; func (T) M(int) {}; func F(int) {}")
	now := check("type T struct{ A int }; func (T) M(string) {}; func F(string) {}")
	if lost := slices.Sorted(slices.Values(lostMembers(old, now))); !slices.Equal(lost, []string{"T.B", "T.M"}) {
		t.Errorf("found %q to be lost, want T.B and T.M", lost)
	}
	changes := apidiff.Changes(old, now).Changes
	if len(changes) == 0 || slices.ContainsFunc(changes, func(c apidiff.Change) bool { return onlyMoved(c.Message) }) {
		t.Errorf("one of %v is excused", changes)
	}
}
