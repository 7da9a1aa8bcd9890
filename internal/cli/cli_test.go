package cli_test

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/cutmine/cutmine/internal/cli"
	"github.com/cutmine/cutmine/internal/testkit/sim"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"cutmine": func() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

// TestScripts runs the scripts in testdata. They have testscript's commands and
//
//	status N PROGRAM ARG...
//
// which is exec for a program that must end with status N, and
//
//	simulate FILE PROTOCOL NODES SEED [bug]
//
// which writes a run of one of package sim's protocols.
func TestScripts(t *testing.T) { runScripts(t, "testdata") }

// TestTruth runs the scripts that hold verdicts against what a program really did.
func TestTruth(t *testing.T) { runScripts(t, "testdata/truth") }

func runScripts(t *testing.T, dir string) {
	goEnv := sharedGoEnv(t)
	testscript.Run(t, testscript.Params{
		Dir:           dir,
		UpdateScripts: *update,
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"status": execStatus, "simulate": simulate},
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, goEnv...)
			return nil
		},
	})
}

// sharedGoEnv lets scripts use the caches of whoever runs the tests. Without
// them each script would compile the standard library.
func sharedGoEnv(t *testing.T) []string {
	t.Helper()
	env := []string{"GOPROXY=off", "GOTOOLCHAIN=local", "GOFLAGS=-buildvcs=false"}
	for _, name := range []string{"GOCACHE", "GOMODCACHE"} {
		value, err := exec.Command("go", "env", name).Output()
		if err != nil {
			t.Fatalf("go env %s: %v", name, err)
		}
		env = append(env, name+"="+strings.TrimSpace(string(value)))
	}
	if cache, err := os.UserCacheDir(); err == nil {
		env = append(env, "XDG_CACHE_HOME="+cache)
	}
	return env
}

func execStatus(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)

	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

func simulate(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 4 {
		ts.Fatalf("usage: simulate FILE PROTOCOL NODES SEED [bug]")
	}
	p, err := sim.Lookup(args[1])
	ts.Check(err)
	nodes, err := strconv.Atoi(args[2])
	ts.Check(err)
	seed, err := strconv.ParseUint(args[3], 10, 64)
	ts.Check(err)

	var text bytes.Buffer
	ts.Check(p.Write(&text, sim.Options{Nodes: nodes, Events: 3000, Seed: seed, Bug: len(args) > 4}))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), text.Bytes(), 0o666))
}
