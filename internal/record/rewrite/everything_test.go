package rewrite_test

import (
	"flag"
	"go/types"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/overlay"
	"github.com/cutmine/cutmine/internal/record/rewrite"
	"github.com/cutmine/cutmine/internal/record/typed"
	"github.com/cutmine/cutmine/internal/record/watch"
	"github.com/cutmine/cutmine/trace"
)

var campaign = flag.String("campaign", "", "the `folder` of a module whose tests are to pass with all its state watched")

// TestWatchingEverything rewrites real code far more heavily than any user
// would: some of cutmine's own packages, or with -campaign a whole module, whose
// tests it then runs.
func TestWatchingEverything(t *testing.T) {
	t.Parallel()
	// It is lenient, since some names hold nothing to record.
	build := load.Build{Dir: "../../..", Patterns: []string{"./internal/read/...", "./internal/decide/check", "./internal/mine/..."}, Lenient: true}
	if *campaign != "" {
		build.Dir, build.Patterns = *campaign, []string{"./..."}
		build.Tests = true
	}
	prog, err := load.List(t.Context(), build)
	if err != nil {
		t.Fatal(err)
	}
	prog.TypeCheck()
	request := watch.Request{Watch: everything(prog)}
	plan, err := watch.NewPlan(t.Context(), prog, request)
	if err != nil {
		t.Fatal(err)
	}
	files := rewrite.Files(plan)
	for _, warning := range plan.Warnings {
		if strings.Contains(warning, rewrite.ReportIt) {
			t.Error(warning)
		}
	}
	for path, rewritten := range files {
		source, _ := os.ReadFile(path)
		last := strings.Count(strings.TrimRight(string(source), "\n"), "\n")
		if end := strings.Split(string(source), "\n")[last]; end == "}" && !strings.Contains(strings.Split(string(rewritten), "\n")[last], "}") {
			t.Errorf("%s: lines have moved", path)
		}
	}
	t.Logf("%d types and variables, %d files rewritten, %d warnings", len(plan.Watched.Roots), len(files), len(plan.Warnings))
	if len(files) < 10 {
		t.Error("too little was rewritten to prove anything")
	}
	if *campaign == "" || testing.Short() {
		return
	}

	prepared, err := overlay.Prepare(t.Context(), overlay.Config{Build: build, Request: request})
	if err != nil {
		t.Fatal(err)
	}
	logs := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", "./...")
	cmd.Dir, cmd.Env = build.Dir, slices.Concat(os.Environ(), prepared.Env, []string{"CUTMINE_LOGS=" + logs})
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	runs, err := trace.Read(logs)
	if err != nil {
		t.Fatal(err)
	}
	warnings := map[string]bool{}
	for _, run := range runs {
		for _, warning := range run.Warnings {
			warnings[warning] = true
		}
	}
	t.Logf("%d runs, with the warnings:\n%s", len(runs), strings.Join(slices.Sorted(maps.Keys(warnings)), "\n"))
}

// everything names each struct type and each package variable of the main module.
func everything(prog *load.Program) (names []string) {
	for _, pkg := range prog.Packages {
		if !prog.IsMain(pkg) {
			continue
		}
		for _, name := range pkg.Types.Scope().Names() {
			obj := pkg.Types.Scope().Lookup(name)
			if _, isVariable := obj.(*types.Var); isVariable || typed.StructOf(obj.Type()) != nil {
				names = append(names, pkg.PkgPath+"."+name)
			}
		}
	}
	return names
}
