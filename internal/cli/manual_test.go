package cli_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rogpeppe/go-internal/txtar"
)

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	procfile   = regexp.MustCompile("(?s)```\n(n1: .*?)```")
	ourCommand = regexp.MustCompile(`(?m)^cutmine `)

	// The examples and the demo have tests of their own.
	testedElsewhere = regexp.MustCompile(`cd examples/|cutmine demo`)
)

// TestManual runs each block of cutmine commands in the README and in docs, on a
// small cluster. A command may find a violation, but must not be refused.
func TestManual(t *testing.T) {
	if os.Getenv("CI") == "" {
		t.Skip("it makes thirty runs; set CI to include it")
	}
	t.Parallel()
	script, err := txtar.ParseFile("testdata/manual/cluster.txtar")
	if err != nil {
		t.Fatal(err)
	}
	script.Comment = slices.Clip(script.Comment) // or appending would overwrite the files
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	// These make the files that the others use.
	first := []string{"../../README.md", "../../docs/tutorial.md", "../../docs/running.md"}
	pages = slices.Concat(first, slices.DeleteFunc(pages, func(page string) bool { return slices.Contains(first, page) }))

	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		if page == first[0] {
			script.Files = append(script.Files, txtar.File{Name: "Procfile", Data: procfile.FindSubmatch(text)[1]})
		}
		for i, block := range shellBlock.FindAllSubmatch(text, -1) {
			if !ourCommand.Match(block[1]) || testedElsewhere.Match(block[1]) {
				continue
			}
			name := fmt.Sprint(filepath.Base(page), "-", i+1, ".sh")
			commands := `cutmine() { command cutmine "$@" || [ $? = 1 ]; }` + "\n" + strings.ReplaceAll(string(block[1]), "RUN...", "later")
			script.Files = append(script.Files, txtar.File{Name: name, Data: []byte(commands)})
			script.Comment = fmt.Appendf(script.Comment, "# %s\nexec sh -e %[1]s\n", name)
		}
	}
	script.Comment = append(script.Comment, "exists report.html modes.txt run.jsonl cutmine-logs/ci\n"...)

	path := filepath.Join(t.TempDir(), "manual.txtar")
	if err := os.WriteFile(path, txtar.Format(script), 0o600); err != nil {
		t.Fatal(err)
	}
	goEnv := sharedGoEnv(t)
	testscript.Run(t, testscript.Params{Files: []string{path}, Setup: func(env *testscript.Env) error {
		env.Vars = append(env.Vars, goEnv...)
		return nil
	}})
}
