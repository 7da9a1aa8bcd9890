package instrument

import (
	"flag"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/trace"
)

var campaign = flag.String("campaign", "", "the `folder` of a module whose tests are to pass with all its state watched")

// TestWatchingEverything rewrites real code far more heavily than any user
// would: some of cutmine's own packages, or with -campaign a whole module, whose
// tests it then runs.
func TestWatchingEverything(t *testing.T) {
	t.Parallel()
	cfg := Config{Dir: "..", Patterns: []string{"./internal/read/...", "./infer"}}
	if *campaign != "" {
		cfg.Dir, cfg.Patterns = *campaign, []string{"./..."}
		cfg.Tests = true
	}
	prog, err := list(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	prog.typeCheck()
	p := newPlan(prog)
	for _, pkg := range prog.packages {
		for _, name := range pkg.Types.Scope().Names() {
			if obj := pkg.Types.Scope().Lookup(name); prog.isMain(pkg) && canBeRoot(obj) {
				_ = p.watchPath(obj, nil, name) // some hold nothing to record
			}
		}
	}
	p.nameRoles()
	p.watched = p.footprint()
	p.rewrite()
	for _, warning := range p.warnings {
		if strings.Contains(warning, reportIt) {
			t.Error(warning)
		}
	}
	for path, rewritten := range p.files {
		source, _ := os.ReadFile(path)
		last := strings.Count(strings.TrimRight(string(source), "\n"), "\n")
		if end := strings.Split(string(source), "\n")[last]; end == "}" && !strings.Contains(strings.Split(string(rewritten), "\n")[last], "}") {
			t.Errorf("%s: lines have moved", path)
		}
	}
	t.Logf("%d roles, %d files rewritten, %d warnings", len(p.roles), len(p.files), len(p.warnings))
	if len(p.files) < 10 {
		t.Error("too little was rewritten to prove anything")
	}
	if *campaign == "" || testing.Short() {
		return
	}

	files, err := prog.tool.hookLibrary()
	if err != nil {
		t.Fatal(err)
	}
	maps.Copy(files, p.files)
	c, err := openCache()
	if err != nil {
		t.Fatal(err)
	}
	env, err := c.mount(prog, files)
	if err != nil {
		t.Fatal(err)
	}
	logs := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", "./...")
	cmd.Dir, cmd.Env = cfg.Dir, slices.Concat(os.Environ(), env, []string{"CUTMINE_LOGS=" + logs})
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
