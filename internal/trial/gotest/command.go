package gotest

// This file reads the arguments of "go test", and prepares its build.

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/watch"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// A Command is a "go test" command line.
type Command struct {
	Line []string // from "go" on
	JSON bool     // it prints the events of test2json

	parsed gocmd.Command
}

// NewCommand returns "go test" with the arguments. If they name no package, it tests
// all those in and below the working folder.
func NewCommand(args []string) Command {
	parse := func(args []string) gocmd.Command { return gocmd.Parse(slices.Concat([]string{"test"}, args)) }

	// The package "." is also what Parse gives for none.
	respelled := slices.Clone(args)
	for i, arg := range args {
		if arg == "." {
			respelled[i] = "./."
		}
	}
	if c := parse(respelled); slices.Equal(c.Packages, []string{"."}) {
		args = slices.Insert(slices.Clone(args), lengthOfDirFlag(args), "./...")
	}

	c := Command{Line: slices.Concat([]string{"go", "test"}, args), parsed: parse(args)}
	for _, arg := range slices.Concat(gocmd.SplitWords(os.Getenv("GOFLAGS")), args) {
		name, value, hasValue := strings.Cut(strings.Replace(arg, "--", "-", 1), "=")
		if name == "-args" {
			break
		}
		if name == "-json" {
			on, _ := strconv.ParseBool(value) // the go command refuses what is neither
			c.JSON = on || !hasValue
		}
	}
	return c
}

// lengthOfDirFlag returns how many of the arguments are a -C, which must come first.
func lengthOfDirFlag(args []string) int {
	if len(args) == 0 {
		return 0
	}
	switch flag := strings.Replace(args[0], "--", "-", 1); {
	case flag == "-C":
		return min(2, len(args))
	case strings.HasPrefix(flag, "-C="):
		return 1
	}
	return 0
}

// Prepare returns the wrapper under which the command records what cfg says, and also
// all that the lines speak of. The caller must Close it.
func (c Command) Prepare(ctx context.Context, cfg instrument.Config, lines []checklist.Line) (*gowrap.Wrapper, error) {
	cfg.Dir = c.parsed.Dir
	build := c.parsed
	build.Dir = "" // the wrapper takes it from cfg.Dir
	if cfg.Watch == nil {
		cfg.Watch = c.defaultWatch(ctx)
	}
	forecast := gowrap.Forecast{Builds: []gocmd.Command{build}, Complete: true, Needs: needsOf(lines)}
	w, err := gowrap.Start(ctx, cfg, forecast)
	if err != nil || !lacksNames(w, lines) {
		return w, err
	}
	// The lines may be about packages that are not under test this time, or that a test builds.
	w.Close()
	forecast.Wide = true
	return gowrap.Start(ctx, cfg, forecast)
}

// defaultWatch returns the packages under test if some belong to a dependency. Otherwise
// it returns nil, which stands for the main module as far as the tests import it.
func (c Command) defaultWatch(ctx context.Context) (packages []string) {
	const format = "-f={{with .Module}}{{$.ImportPath}} {{.Main}}{{end}}"
	list := exec.CommandContext(ctx, "go", slices.Concat([]string{"list", "-e", format}, c.parsed.SelectingFlags(), c.parsed.Packages)...)
	list.Dir = c.parsed.Dir
	out, _ := list.Output() // "go test" will say what is wrong
	if !bytes.Contains(out, []byte(" false\n")) {
		return nil
	}
	for line := range strings.Lines(string(out)) {
		if path, _, ok := strings.Cut(line, " "); ok {
			packages = append(packages, path)
		}
	}
	return packages
}

func needsOf(lines []checklist.Line) (needs []watch.Need) {
	for _, line := range lines {
		for _, m := range lang.Mentions(line.Text) {
			if need := watch.Need(m); !slices.Contains(needs, need) {
				needs = append(needs, need)
			}
		}
	}
	return needs
}

// lacksNames reports whether a line has a role or variable that the build is known not to record.
func lacksNames(w *gowrap.Wrapper, lines []checklist.Line) bool {
	if w.Roles == nil {
		return w.Stateless && len(lines) > 0
	}
	schema := lang.DeclaredSchema(w.Roles)
	return slices.ContainsFunc(lines, func(line checklist.Line) bool {
		_, err := lang.Parse(line.Text, schema)
		return lang.IsUnknown(err)
	})
}
