package instrument_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/trace"
)

// A fixture is a program in testdata, built under an overlay.
type fixture struct {
	t        *testing.T
	binary   string
	warnings []string
}

// buildFixture builds testdata/name with the given build flags and watches.
func buildFixture(t *testing.T, name string, flags []string, watch ...string) *fixture {
	t.Helper()
	return buildWith(t, instrument.Config{Dir: filepath.Join("testdata", name), BuildFlags: flags, Watch: watch})
}

// buildWith builds the package in cfg.Dir.
func buildWith(t *testing.T, cfg instrument.Config) *fixture {
	t.Helper()
	dir, name, flags := cfg.Dir, filepath.Base(cfg.Dir), cfg.BuildFlags
	cfg.Patterns = []string{"."}
	overlay, err := instrument.Prepare(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{t, filepath.Join(t.TempDir(), name), overlay.Warnings}
	cmd := exec.CommandContext(t.Context(), "go", slices.Concat([]string{"build", "-o", f.binary}, flags)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), overlay.Env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return f
}

// command returns one node of a run that records into logs.
func (f *fixture) command(logs, node string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(f.t.Context(), f.binary, args...)
	cmd.Env = append(os.Environ(), "CUTMINE_LOGS="+logs, "CUTMINE_NODE="+node, "CUTMINE_RUN=test")
	return cmd
}

// record runs the program once, and returns its run and its output.
func (f *fixture) record(t *testing.T, args ...string) (*trace.Run, string) {
	t.Helper()
	logs := t.TempDir()
	out, err := f.command(logs, "n", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return onlyRun(t, logs), string(out)
}

// recordTests runs "go test", which must pass, and returns the log folder.
func recordTests(t *testing.T, cfg instrument.Config, flags ...string) string {
	t.Helper()
	overlay, err := instrument.Prepare(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	logs := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"test"}, flags...)...)
	cmd.Dir, cmd.Env = cfg.Dir, slices.Concat(os.Environ(), overlay.Env, []string{"CUTMINE_LOGS=" + logs})
	runNode(t, cmd)
	return logs
}

func onlyRun(t *testing.T, logs string) *trace.Run {
	t.Helper()
	runs, err := trace.Read(logs)
	if err != nil {
		t.Fatal(err)
	}
	if len(runs) != 1 {
		t.Fatalf("got %d runs, want 1", len(runs))
	}
	return runs[0]
}

func roleOf(t *testing.T, run *trace.Run, name string) *trace.Role {
	t.Helper()
	i := slices.IndexFunc(run.Roles, func(r *trace.Role) bool { return r.Name == name })
	if i < 0 {
		t.Fatalf("the run has no role %s", name)
	}
	return run.Roles[i]
}

func variableOf(t *testing.T, r *trace.Role, name string) *trace.Var {
	t.Helper()
	i := slices.IndexFunc(r.Vars, func(v *trace.Var) bool { return v.Name == name })
	if i < 0 {
		t.Fatalf("role %s has no variable %s", r.Name, name)
	}
	return r.Vars[i]
}

// history returns the values that a member's variables took together, as in "0,0 1,-1".
func history(t *testing.T, run *trace.Run, m *trace.Member, names ...string) string {
	t.Helper()
	var states []string
	for state := 1; state <= run.Nodes[m.Node].Len(); state++ {
		var values []string
		for _, name := range names {
			if column := m.Column(variableOf(t, m.Role, name)); !column.IsChanging(int32(state)) {
				values = append(values, column.At(int32(state)).String())
			}
		}
		if len(values) < len(names) {
			continue
		}
		if s := strings.Join(values, ","); len(states) > 0 || strings.Count(s, "unset") < len(names) {
			states = append(states, s)
		}
	}
	return strings.Join(slices.Compact(states), " ")
}
