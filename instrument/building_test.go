package instrument_test

import (
	"archive/zip"
	"context"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/trace"
)

var exhaustive = flag.Bool("exhaustive", os.Getenv("CI") != "", "also try the builds that compile the standard library again")

// TestBuilding runs the scripts in testdata/building. They have these commands:
//
//	same [--watch W]... [--default] [BUILD FLAG]... PACKAGE
//		The package prints the same plain and instrumented, the variable n of
//		its role node is recorded as 1, and no source file changes.
//	refused PACKAGE
//		It cannot be instrumented; the reason is on standard error.
//	publish MODULE@VERSION
//		Put the folder of that name in the module proxy $WORK/proxy.
func TestBuilding(t *testing.T) {
	t.Parallel()
	env := []string{"GOPROXY=off", "GOTOOLCHAIN=local", "GOFLAGS=-buildvcs=false"}
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOROOT"} {
		env = append(env, name+"="+strings.TrimSpace(mustRun(t, exec.Command("go", "env", name))))
	}
	cgo := mustRun(t, exec.Command("go", "env", "CGO_ENABLED")) == "1\n"
	testscript.Run(t, testscript.Params{
		Dir:   "testdata/building",
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"same": same, "refused": refused, "publish": publish},
		Setup: func(e *testscript.Env) error { e.Vars = append(e.Vars, env...); return nil },
		Condition: func(name string) (bool, error) {
			return name == "exhaustive" && *exhaustive || name == "cgo" && cgo, nil
		},
	})
}

func scriptConfig(ts *testscript.TestScript, args []string) instrument.Config {
	cfg := instrument.Config{Dir: ts.MkAbs("."), Patterns: args[len(args)-1:], Watch: []string{"main.node"}}
	for name := range strings.FieldsSeq("PATH HOME GOPROXY GONOSUMDB GOTOOLCHAIN GOFLAGS GOCACHE GOMODCACHE GOROOT") {
		cfg.Env = append(cfg.Env, name+"="+ts.Getenv(name))
	}
	if strings.HasPrefix(args[0], "--") {
		cfg.Watch = nil
	}
	for args = args[:len(args)-1]; len(args) > 0; args = args[1:] {
		switch args[0] {
		case "--watch":
			cfg.Watch, args = append(cfg.Watch, args[1]), args[1:]
		case "--default":
		default:
			cfg.BuildFlags = append(cfg.BuildFlags, args[0])
		}
	}
	return cfg
}

func same(ts *testscript.TestScript, _ bool, args []string) {
	cfg, work := scriptConfig(ts, args), ts.Getenv("WORK")
	before := sources(ts, work)
	overlay, err := instrument.Prepare(context.Background(), cfg)
	ts.Check(err)
	logs, err := os.MkdirTemp(ts.Getenv("TMPDIR"), "logs")
	ts.Check(err)

	buildAndRun := func(binary string, env []string) string {
		build := exec.Command("go", slices.Concat([]string{"build", "-o", ts.MkAbs(binary)}, cfg.BuildFlags, cfg.Patterns)...)
		build.Dir, build.Env = cfg.Dir, env
		if out, err := build.CombinedOutput(); err != nil {
			ts.Fatalf("building %s: %v\n%s", binary, err, out)
		}
		run := exec.Command(ts.MkAbs(binary))
		run.Env = []string{"CUTMINE_LOGS=" + logs, "GOCOVERDIR=" + ts.Getenv("GOCOVERDIR")}
		out, err := run.CombinedOutput()
		if err != nil {
			ts.Fatalf("running %s: %v\n%s", binary, err, out)
		}
		return string(out)
	}
	plain, recorded := buildAndRun("plain", cfg.Env), buildAndRun("instrumented", slices.Concat(cfg.Env, overlay.Env))
	if plain != recorded {
		ts.Fatalf("it prints\n%s\nand when instrumented\n%s", plain, recorded)
	}
	if !maps.Equal(before, sources(ts, work)) {
		ts.Fatalf("the tree has changed")
	}
	runs, err := trace.Read(logs)
	ts.Check(err)
	if !reachesOne(runs[0]) {
		ts.Fatalf("node.n was not recorded as 1; warnings: %q %q", overlay.Warnings, runs[0].Warnings)
	}
	fmt.Fprint(ts.Stdout(), recorded)
}

func reachesOne(run *trace.Run) bool {
	for _, role := range run.Roles {
		for _, v := range role.Vars {
			if role.Name == "node" && v.Name == "n" {
				return slices.ContainsFunc(role.Members[0].Column(v).Values, func(v trace.Value) bool { return v.String() == "1" })
			}
		}
	}
	return false
}

// sources returns the content of each file below dir, but what a build and a run leave.
func sources(ts *testscript.TestScript, dir string) map[string]string {
	files := map[string]string{}
	ts.Check(filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case slices.Contains([]string{".tmp", "cache", "coverage"}, entry.Name()):
			return fs.SkipDir
		case !entry.IsDir() && entry.Name() != "plain" && entry.Name() != "instrumented":
			files[path] = ts.ReadFile(path)
		}
		return nil
	}))
	return files
}

func refused(ts *testscript.TestScript, _ bool, args []string) {
	_, err := instrument.Prepare(context.Background(), scriptConfig(ts, args))
	if err == nil {
		ts.Fatalf("it was instrumented")
	}
	fmt.Fprintln(ts.Stderr(), err)
}

func publish(ts *testscript.TestScript, _ bool, args []string) {
	module, version, _ := strings.Cut(args[0], "@")
	stem := ts.MkAbs(filepath.Join("proxy", module, "@v", version))
	ts.Check(os.MkdirAll(filepath.Dir(stem), 0o700))
	ts.Check(os.WriteFile(stem+".info", fmt.Appendf(nil, `{"Version":%q}`, version), 0o600))
	ts.Check(os.WriteFile(stem+".mod", []byte(ts.ReadFile(args[0]+"/go.mod")), 0o600))

	f, err := os.Create(stem + ".zip")
	ts.Check(err)
	defer f.Close()
	archive := zip.NewWriter(f)
	for path, content := range sources(ts, ts.MkAbs(args[0])) {
		w, err := archive.Create(args[0] + "/" + filepath.Base(path))
		ts.Check(err)
		_, err = w.Write([]byte(content))
		ts.Check(err)
	}
	ts.Check(archive.Close())
}
