package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadProcfile(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PORT", "")
	for _, test := range []struct{ text, want string }{
		{"a: x --peer b:1\nb:y", "a=x --peer b:1 [PORT=5000];b=y [PORT=5100];"},
		{"\uFEFF# nodes\r\n\r\n  节点.1 :\tx  \r\n", "节点.1=x [PORT=5000];"},
		{"a: x\nrun the thing\n", `Procfile:2: want "name: command", with a name of letters, digits, '_', '-' and '.'`},
		{"../a: x\n", `Procfile:1: want "name: command", with a name of letters, digits, '_', '-' and '.'`},
		{"a: x\nb:\n", "Procfile:2: b has no command"},
		{"a: x\n\na: y\n", "Procfile:3: a is already the name of line 1"},
		{"# a: x\n", `Procfile has no "name: command" line`},
	} {
		if err := os.WriteFile("Procfile", []byte(test.text), 0o666); err != nil {
			t.Fatal(err)
		}
		nodes, err := ReadProcfile("Procfile")
		got := ""
		for _, n := range nodes {
			got += fmt.Sprintf("%s=%s %s;", n.Name, n.Args[2], n.Env)
		}
		if err != nil {
			got = err.Error()
		}
		if got != test.want {
			t.Errorf("%q: got %s, want %s", test.text, got, test.want)
		}
	}
}

func TestDotenv(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PORT", "7000")
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("Procfile", "a: x\nb: y\n")
	for text, want := range map[string]string{
		"":                                  "PORT=7100",
		"\uFEFFA=1\r\n# B=2\r\nC = 3\r\nD=": "A=1|D=|PORT=7100",
		"A=$HOME # b=c\n export B=2":        "A=$HOME # b=c|B=2|PORT=7100",
		`A='x\n"'`:                          `A=x\n"|PORT=7100`,
		`A="x\n\"y\""`:                      "A=x\n\"y\"|PORT=7100",
		`A="`:                               `A="|PORT=7100`,
		"PORT=6000":                         "PORT=6000|PORT=6100",
		"PORT=http":                         `PORT is "http", not a port number`,
	} {
		write(".env", text)
		nodes, err := ReadProcfile(filepath.Join(dir, "Procfile"))
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(nodes[1].Env, "|")
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzReadProcfile(f *testing.F) {
	f.Add([]byte("# nodes\r\na: x --peer b:1\n节点.1:y"))
	f.Add([]byte("\xff\xfea\x00:\x00x\x00"))
	path := filepath.Join(f.TempDir(), "Procfile")
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o666); err != nil {
			t.Fatal(err)
		}
		nodes, err := ReadProcfile(path)
		if err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Errorf("the error does not name the file: %v", err)
		}
		for _, n := range nodes {
			if !filepath.IsLocal(n.Name) || n.Args[2] == "" {
				t.Errorf("got the node %q with the command %q", n.Name, n.Args[2])
			}
		}
	})
}
