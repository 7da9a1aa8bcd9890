package main

// This file has the rows that measure building, recording, and checking while a program runs.

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// runIn runs a command in a folder of the repository, without measuring it.
func (b *bench) runIn(folder string, env []string, args ...string) error {
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = filepath.Join(b.root, folder), append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

// program returns the input that a build command makes of a folder. It lasts for one sitting.
func (b *bench) program(name, folder string, build ...string) input {
	return input{path: filepath.Join(b.scratch, name), record: func(binary string) error {
		return b.runIn(folder, nil, slices.Concat(build, []string{"-o", binary, "."})...)
	}}
}

// writes is how many the program in ./writes makes. Their log is within the default limit.
const writes = 10 * million

func written(kinds ...string) func(*bench) []trial {
	const folder = "tools/bench/writes"
	return func(b *bench) (trials []trial) {
		logs := filepath.Join(b.scratch, "writes")
		run := func(binary input, kind string) job {
			return job{
				args: []string{binary.path, "-kind", kind, "-n", fmt.Sprint(writes)}, inputs: []input{binary},
				env: []string{"CUTMINE_LOGS=" + logs}, before: func() error { return emptyFolder(logs) },
			}
		}
		recorded, plain := b.program("recorded", folder, b.cutmine, "build", "--watch", "main.node"), b.program("plain", folder, "go", "build")
		for _, kind := range kinds {
			trials = append(trials, trial{about: kind, ours: run(recorded, kind), beside: run(plain, kind).named("plain")})
		}
		return trials
	}
}

func emptyFolder(path string) error {
	if err := os.RemoveAll(path); err != nil {
		return err
	}
	return os.Mkdir(path, 0o777)
}

// rewatch builds NATS again for another --watch, beside a plain build after an edit to the
// package that has the watched types. Each run starts from a copy of caches that have neither result.
func rewatch(b *bench) []trial {
	const folder, watched = "examples/nats", "github.com/nats-io/nats-server/v2/server"
	caches := func(dir string) []string {
		return []string{"GOCACHE=" + filepath.Join(dir, "go"), "XDG_CACHE_HOME=" + dir}
	}
	output := []string{"-o", filepath.Join(b.scratch, "nats"), "./server"}
	recorded := func(watch string) []string {
		return slices.Concat([]string{b.cutmine, "build", "--watch", watch}, output)
	}
	plain := func(flags ...string) []string { return slices.Concat([]string{"go", "build"}, flags, output) }

	used := filepath.Join(b.scratch, "caches")
	warm := input{path: used + ".warm", record: func(warm string) error {
		for _, build := range [][]string{plain(), recorded("server.raft")} {
			if err := b.runIn(folder, caches(used), build...); err != nil {
				return err
			}
		}
		return os.Rename(used, warm)
	}}
	again := func(build []string) job {
		return job{args: build, dir: filepath.Join(b.root, folder), inputs: []input{warm}, env: caches(used), before: func() error {
			if err := os.RemoveAll(used); err != nil {
				return err
			}
			return b.runIn("", nil, "cp", "-Rp", warm.path, used)
		}}
	}
	edited := plain("-gcflags=" + watched + "=-D=edited") // a flag that changes nothing but the package's key in the cache
	return []trial{{about: "NATS, from server.raft to server.stream", ours: again(recorded("server.stream")), beside: again(edited).named("plain, after an edit")}}
}

// live measures how long "run --check" takes to end after a violation, on a large store and on a small one.
func live(b *bench) []trial {
	invariants := b.invariants("live.txt", []string{
		"step forall old -> new in table: new.rev >= old.rev",
		"always forall a, b in table: agree(a.history, b.history)",
		"always forall a in table: all(values(a.rows), .Rev > 0)",
	})
	binary := b.program("store", "tools/bench/store", b.cutmine, "build", "--watch", "main.table")
	logs, slipped := filepath.Join(b.scratch, "live"), filepath.Join(b.scratch, "slipped")
	delay := func(keys int) job {
		return job{
			args:   []string{b.cutmine, "run", "--logs", logs, "--check", invariants.path, "--", binary.path, "-keys", fmt.Sprint(keys), "-slip", slipped},
			inputs: []input{invariants, binary}, dir: b.scratch, status: 1, since: slipped,
			before: func() error { return errors.Join(os.RemoveAll(logs), os.RemoveAll(slipped)) },
		}
	}
	keys := b.scaled(2000)
	return []trial{{about: fmt.Sprintf("table, %d keys", 10*keys), ours: delay(10 * keys), beside: delay(keys).named("a tenth")}}
}
