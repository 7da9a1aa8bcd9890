package cli

// This file fills in what the command line left out from cutmine.toml.

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/project"
)

// defaults hands out the settings of the project's file, and remembers which.
type defaults struct {
	file  project.File
	taken []string
}

// withDefaults lets fill take settings from the project's file, and tells the user which it took.
func withDefaults(s streams, fill func(*defaults) error) error {
	file, err := project.Find()
	if err != nil {
		return err
	}
	d := &defaults{file: file}
	if err := fill(d); err != nil {
		return err
	}
	if d.taken != nil {
		s.remarkf("%s", textfile.Printable("from "+file.Path+": "+strings.Join(d.taken, "; ")))
	}
	return nil
}

// watch returns the given list, or if there is none the project's.
func (d *defaults) watch(given []string) []string {
	if given != nil || d.file.Watch == nil {
		return given
	}
	d.taken = append(d.taken, "watch "+strings.Join(d.file.Watch, ", "))
	return d.file.Watch
}

// packages returns the given patterns, or if there are none that of the whole project.
func (d *defaults) packages(given []string) []string {
	if len(given) > 0 || d.file.Path == "" {
		return given
	}
	return []string{filepath.Dir(d.file.Path) + "/..."}
}

// path returns the file of a setting, and tells of it after a verb.
func (d *defaults) path(verb string, s project.Setting) (string, error) {
	d.taken = append(d.taken, verb+" "+s.Text)
	return s.Text, s.Missing()
}

func (d *defaults) hints() project.Hints {
	if d.file.Hints != nil {
		d.taken = append(d.taken, "hints for "+strings.Join(d.file.Hints.Roles(), ", "))
	}
	return d.file.Hints
}

// takeWatch is for the commands that only instrument a program.
func (o *targetOptions) takeWatch(d *defaults) error {
	o.watch = d.watch(o.watch)
	return nil
}

// takeHints is for the commands that only read runs.
func (f *readFlags) takeHints(d *defaults) error {
	f.hints = d.hints()
	return nil
}

// flagsAgainstChecking ask run for something other than verdicts. With --check "" it mines.
var flagsAgainstChecking = []string{"check", "save", "baseline", "all", "merge", "shake", "no-analyze"}

func (o *runOptions) takeDefaults(d *defaults, cmd *cobra.Command, command []string) (err error) {
	o.target.watch = d.watch(o.target.watch)
	if len(command) == 0 && o.procfile == "" && d.file.Procfile.Text != "" {
		if o.procfile, err = d.path("run", d.file.Procfile); err != nil {
			return err
		}
	}
	// Until the first --save there is no file to check.
	saved := d.file.Invariants.Text != "" && d.file.Invariants.Missing() == nil
	if saved && !slices.ContainsFunc(flagsAgainstChecking, cmd.Flags().Changed) {
		o.check, err = d.path("check", d.file.Invariants)
	}
	if !o.noAnalyze || o.shake || o.check != "" {
		o.analysis.hints = d.hints()
	}
	return err
}

// takeDefaults returns check's arguments, with the project's invariants before them
// if they begin with a run.
func (o *checkOptions) takeDefaults(d *defaults, args []string) ([]string, error) {
	if d.file.Invariants.Text != "" && len(args) > 0 && o.beginWithRun(args) {
		file, err := d.path("check", d.file.Invariants)
		if err != nil {
			return nil, err
		}
		args = slices.Insert(args, 0, file)
	}
	return args, o.takeHints(d)
}

// beginWithRun reports whether the first argument is a run. If others follow it, any
// doubt goes to the file of invariants: that may be empty, mistaken, missing or a pipe.
func (o *checkOptions) beginWithRun(args []string) bool {
	path, alone := args[0], len(args) == 1
	info, err := os.Stat(path)
	switch {
	case path == "-":
		return true
	case err != nil:
		return alone
	case info.IsDir():
		return true
	case textfile.IsStream(path):
		return alone
	case read.IsClaimed(path):
		return true
	}
	file, err := checklist.Read(path)
	if err != nil {
		return true // whose reader will say what is wrong with it
	}
	if file.Lines == nil || slices.ContainsFunc(checklist.Texts(file.Lines), lang.IsInvariant) {
		return false
	}
	return alone || o.pattern+o.nodeKey != ""
}
