package slice

import (
	"errors"
	"go/ast"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"
)

// TestChoose slices each program in testdata. A comment "want W..." on a
// variable lists the paths by which it is chosen, and may add ": reason".
// Nothing else may be chosen.
func TestChoose(t *testing.T) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	for _, archive := range archives {
		name := strings.TrimSuffix(filepath.Base(archive), ".txtar")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pkgs := loadFixture(t, name)
			want := expectations(pkgs)
			for _, c := range mustSlice(t, pkgs).Choose() {
				watch := shortWatch(c)
				reason, ok := want[watch]
				if !ok {
					t.Errorf("chose %s, which %s: %v", watch, c.Reason, c.Path)
				} else if reason != "" && reason != c.Reason {
					t.Errorf("%s %s, want that it %s: %v", watch, c.Reason, reason, c.Path)
				}
				if len(c.Path) < 2 || slices.ContainsFunc(c.Path, func(h Hop) bool { return !h.Pos.IsValid() }) {
					t.Errorf("%s is explained by %v", watch, c.Path)
				}
				delete(want, watch)
			}
			for watch := range want {
				t.Errorf("did not choose %s", watch)
			}
		})
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	var chosen []string
	for _, c := range mustSlice(t, load(t, "../demo/store")).Choose() {
		chosen = append(chosen, shortWatch(c))
	}
	for _, want := range []string{
		"client.cache", "client.callback", "client.id", "client.promised", "client.server", "client.valid",
		"replica.callbacks", "replica.files", "replica.id", "replica.seen",
	} {
		if !slices.Contains(chosen, want) {
			t.Errorf("%s is not among %v", want, chosen)
		}
	}
	// The search for unsafe operations shares the replicas' code, but is no node.
	for _, unwanted := range []string{"searcher.", "snapshot.", "mailbox.", "config"} {
		if slices.ContainsFunc(chosen, func(name string) bool { return strings.Contains(name, unwanted) }) {
			t.Errorf("%s is among %v", unwanted, chosen)
		}
	}
}

func TestWithin(t *testing.T) {
	t.Parallel()
	s := mustSlice(t, loadFixture(t, "layers"))
	if choices := s.Choose("layers"); len(choices) != 0 {
		t.Errorf("chose %s in a package with no state", choices[0].Watch)
	}
	choices := s.Choose("layers/gossip")
	i := slices.IndexFunc(choices, func(c Choice) bool { return c.Watch == "layers/gossip.member.known.items" })
	if i < 0 {
		t.Fatalf("member.known.items is not among %v", choices)
	}
	var path []string
	for _, hop := range choices[i].Path {
		path = append(path, hop.What)
	}
	rest := path
	for _, want := range []string{"net.PacketConn.ReadFrom", "data in a closure in main", "gob.Decoder.Decode", "item in set.add", "set.items"} {
		i := slices.Index(rest, want)
		if i < 0 {
			t.Fatalf("the path %q lacks %q, or has it out of order", path, want)
		}
		rest = rest[i:]
	}
}

func TestContains(t *testing.T) {
	t.Parallel()
	pkgs := load(t, extract(t, txtar.Parse([]byte(`-- main.go --
package main

import "net"

func main() {
	conn, _ := net.Dial("udp", "127.0.0.1:1")
	buf := make([]byte, 8)
	inCount, _ := conn.Read(buf)
	inTwice, outOther := twice(inCount), twice(len("other"))
	inReply, inEager := twice(3), twice(4) > 0
	if inEager {
		conn.Write([]byte{byte(inReply)})
	}
	println(inTwice, outOther)
}

func twice(n int) int { return 2 * n }
`)), "locals"))
	s := mustSlice(t, pkgs)
	for name, obj := range pkgs[0].TypesInfo.Defs {
		word := regexp.MustCompile(`^[a-z]*`).FindString(name.Name)
		if (word == "in" || word == "out") && s.Contains(pkgs[0].Fset.Position(obj.Pos())) != (word == "in") {
			t.Errorf("%s is on the wrong side of the slice", name)
		}
	}
}

func TestDOT(t *testing.T) {
	t.Parallel()
	s := mustSlice(t, loadFixture(t, "calls"))
	var first, second strings.Builder
	if err := errors.Join(s.WriteDOT(&first, s.Choose()), s.WriteDOT(&second, s.Choose())); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`^strict digraph \{\n`,
		`"holder.token\\nmain.go:12"\s*\[.*style="filled"`,
		`"a condition in holder.speak\\nmain.go:40" -> "fmt.Fprintln\\nmain.go:41" \[ style="dashed"`,
		`-> "fmt.Fprintln\\nmain.go:41" \[ style="solid"`,
		`\n\}\n$`,
	} {
		if !regexp.MustCompile(want).MatchString(first.String()) {
			t.Errorf("no match for %s in\n%s", want, &first)
		}
	}
	if first.String() != second.String() {
		t.Error("two drawings of one slice differ")
	}
}

func TestBrokenProgram(t *testing.T) {
	t.Parallel()
	dir := extract(t, txtar.Parse([]byte("-- main.go --\npackage main\n\nvar n int = nil\n")), "broken")
	if _, err := New(load(t, dir)); err == nil || !strings.Contains(err.Error(), "main.go:3") {
		t.Errorf("got %v, want an error at main.go:3", err)
	}
}

func BenchmarkDemo(b *testing.B) {
	pkgs := load(b, "../demo/store")
	for b.Loop() {
		mustSlice(b, pkgs).Choose()
	}
}

func shortWatch(c Choice) string { return strings.TrimPrefix(c.Watch, c.Root.Pkg().Path()+".") }

// expectations returns the reason, or "", for each variable that is wanted.
func expectations(pkgs []*packages.Package) map[string]string {
	want := make(map[string]string)
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			for node := range ast.Preorder(file) {
				comment, ok := node.(*ast.Comment)
				if !ok || !strings.HasPrefix(comment.Text, "// want ") {
					continue
				}
				watches, reason, _ := strings.Cut(strings.TrimPrefix(comment.Text, "// want "), ": ")
				for watch := range strings.FieldsSeq(watches) {
					want[watch] = reason
				}
			}
		}
	}
	return want
}

func mustSlice(t testing.TB, pkgs []*packages.Package) *Slice {
	t.Helper()
	s, err := New(pkgs)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func loadFixture(t *testing.T, name string) []*packages.Package {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join("testdata", name+".txtar"))
	if err != nil {
		t.Fatal(err)
	}
	return load(t, extract(t, archive, name))
}

// extract writes an archive to a new folder, as the named module.
func extract(t *testing.T, archive *txtar.Archive, module string) string {
	t.Helper()
	if !slices.ContainsFunc(archive.Files, func(f txtar.File) bool { return f.Name == "go.mod" }) {
		archive.Files = append(archive.Files, txtar.File{Name: "go.mod", Data: []byte("module " + module + "\n\ngo 1.26\n")})
	}
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	return dir
}

func load(t testing.TB, dir string) []*packages.Package {
	t.Helper()
	pkgs, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.LoadSyntax | packages.NeedModule, Tests: true}, "./...")
	if err != nil {
		t.Fatal(err)
	}
	return pkgs
}
