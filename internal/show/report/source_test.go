package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

const sources = `
-- secret.txt --
outside
-- app/go.mod --
module app
go 1.26
require example.com/lib v0.0.0
replace example.com/lib => ../lib
-- app/raft.go --
package app

import _ "example.com/lib"

func start() { println("app") }
-- app/ledger/bank.go --
package ledger

func credit() { println("ledger") }
-- app/old/ledger/bank.go --
package ledger

func credit() { println("old") }
-- app/bank.go --
package app

func credit() { println("root") }
-- lib/bank.go --
package lib

func credit() { println("lib") }
-- app/a/node.py --
print("a")
-- app/b/node.py --
print("b")
-- app/.env --
hidden
-- lib/go.mod --
module example.com/lib
-- lib/raft.go --
package lib

type raft[T any] struct{}

func (r *raft[T]) step() { println("lib") }
`

func TestFindSites(t *testing.T) {
	root := t.TempDir()
	files, err := txtar.FS(txtar.Parse([]byte(sources)))
	if err == nil {
		err = os.CopyFS(root, files)
	}
	if err == nil {
		err = os.Symlink(filepath.Join(root, "secret.txt"), filepath.Join(root, "app", "link.txt"))
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(root, "app", "log.gz"), []byte("\x1f\x8b\x08\x00"), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	cases := []struct{ text, line, why string }{
		{"raft.go:5 in start", `println("app")`, ""},
		{"raft.go:5 in raft.step", `println("lib")`, ""},
		{"example.com/lib/raft.go:5 in raft.step", `println("lib")`, ""},
		{"bank.go:3 in credit", `println("root")`, ""},
		{"ledger/bank.go:3 in credit", `println("ledger")`, ""},
		{"old/ledger/bank.go:3 in credit", `println("old")`, ""},
		{"example.com/lib/bank.go:3 in credit", `println("lib")`, ""},
		{"example.com/gone/bank.go:3 in credit", "", "not found"},
		{"ledger/bank.go:3 in debit", "", "may have changed"},
		{"a/node.py:1", `print("a")`, ""},
		{"/srv/build/b/node.py:1:7", `print("b")`, ""},
		{"node.py:1", "", "Both a/node.py and b/node.py fit"},
		{"raft.go:3 in start", "", "may have changed"},
		{"a/node.py:2", "", "may have changed"},
		{"../secret.txt:1", "", "not found"},
		{filepath.Join(root, "secret.txt") + ":1", "", "not found"},
		{"link.txt:1", "", "not found"},
		{"log.gz:1", "", "cannot be read as text"},
		{".env:1", "", "not found"},
	}
	var texts []string
	for _, c := range cases {
		texts = append(texts, c.text)
	}
	for i, s := range findSites(texts, filepath.Join(root, "app")) {
		line := ""
		if s.Lines != nil {
			line = s.Lines[s.Line-s.First]
		}
		if c := cases[i]; !strings.Contains(line, c.line) || !strings.Contains(s.Why, c.why) || (line == "") == (s.Why == "") {
			t.Errorf("%s: got %q and %q, want %q and %q", c.text, line, s.Why, c.line, c.why)
		}
	}
}

func TestALongTextLogIsNotQuoted(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "n1-Log.txt"), []byte(strings.Repeat("event\n", 2*mostSitesOfAFile)), 0o600); err != nil {
		t.Fatal(err)
	}
	var texts []string
	for line := range mostSitesOfAFile + 1 {
		texts = append(texts, fmt.Sprint("n1-Log.txt:", line+1))
	}
	if few, many := findSites(texts[1:], folder)[0], findSites(texts, folder)[0]; few.Lines == nil || many.Lines != nil {
		t.Errorf("got %v among few, and %v among many", few, many)
	}
}
