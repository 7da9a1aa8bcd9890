package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/demo"
	"github.com/cutmine/cutmine/internal/base/page"
)

// A scenario is a shell script of the demo. Its first line is its title. A command
// after "!" must find a violation, and any other must succeed.
type scenario struct {
	name, title string
	lines       []string
}

func scenarios() ([]scenario, error) {
	files, err := fs.Glob(demo.Source, "scenarios/*.sh")
	var all []scenario
	for _, file := range files {
		text, err := demo.Source.ReadFile(file)
		if err != nil {
			return nil, err
		}
		lines := strings.Split(strings.TrimSpace(string(text)), "\n")
		all = append(all, scenario{strings.TrimSuffix(path.Base(file), ".sh"), strings.TrimPrefix(lines[0], "# "), lines})
	}
	return all, err
}

func findScenario(name string) (scenario, error) {
	all, err := scenarios()
	if i := slices.IndexFunc(all, func(sc scenario) bool { return sc.name == name }); i >= 0 || err != nil {
		return all[max(i, 0)], err
	}
	return scenario{}, fmt.Errorf("there is no scenario %q; 'cutmine demo --list' names them", name)
}

func listScenarios(s streams) error {
	all, err := scenarios()
	if err != nil {
		return err
	}
	rows := [][]string{{"SCENARIO", "SHOWS"}}
	for _, sc := range all {
		rows = append(rows, []string{sc.name, sc.title})
	}
	p := &page.Page{Width: page.TerminalWidth(s.out)}
	p.Table("", 0, rows)
	_, err = p.WriteTo(s.out)
	return err
}

// play shows each line of the script, and runs it in the demo's folder.
func (sc scenario) play(ctx context.Context, s streams, dir string, env []string) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	self, err := os.Executable()
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		return err
	}
	const toStopNodes = 10 * time.Second
	run := interp.DefaultExecHandler(toStopNodes)
	shell, err := interp.New(
		interp.Dir(dir), interp.Env(expand.ListEnviron(append(os.Environ(), env...)...)), interp.StdIO(nil, s.out, s.err),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc {
			return func(ctx context.Context, args []string) error {
				if args[0] == "cutmine" {
					args[0] = self
				}
				return run(ctx, args)
			}
		}))
	if err != nil {
		return err
	}

	for _, line := range sc.lines {
		command, violates := strings.CutPrefix(line, "! ")
		if line == "" || line[0] == '#' {
			fmt.Fprintln(s.out, line)
			continue
		}
		fmt.Fprintln(s.out, "$", command)
		parsed, err := syntax.NewParser().Parse(strings.NewReader(command), sc.name)
		if err == nil {
			err = shell.Run(ctx, parsed)
		}
		status, _ := errors.AsType[interp.ExitStatus](err)
		switch {
		case ctx.Err() != nil:
			return errors.New("the scenario was interrupted")
		case violates && err == nil:
			return errors.New("this run did not show the violation that the scenario is about")
		case err != nil && (!violates || status != 1):
			return fmt.Errorf("the scenario's last command failed: %w", err)
		}
	}
	return nil
}
