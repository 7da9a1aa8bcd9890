package load

// This file reads the user's own -overlay, through which all source is then seen.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// An OverlayFile is what the go command's -overlay flag names.
type OverlayFile struct{ Replace map[string]string }

// readTheirOverlay takes in the user's own overlay, since there can be only one.
func (prog *Program) readTheirOverlay() error {
	if gocmd.FlagValue(prog.Build.BuildFlags, "overlay") != "" {
		return errors.New("-overlay on the command line would replace cutmine's; put it in GOFLAGS, and the two are merged")
	}
	covers := slices.ContainsFunc(prog.Build.BuildFlags, func(flag string) bool { return strings.HasPrefix(flag, "-cover") })
	if covers && gocmd.FlagValue(prog.Build.BuildFlags, "toolexec") != "" {
		return errors.New("-toolexec on the command line would replace the one that cutmine needs for coverage; put it in GOFLAGS")
	}
	path := gocmd.FlagValue(gocmd.SplitWords(prog.Tool.GOFLAGS), "overlay")
	if path == "" {
		return nil
	}
	data, err := os.ReadFile(prog.Build.Abs(path))
	if err != nil {
		return err
	}
	var theirs OverlayFile
	if err := json.Unmarshal(data, &theirs); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	prog.UserOverlay = map[string]string{}
	for from, to := range theirs.Replace {
		if to != "" {
			to = prog.Build.Abs(to)
		}
		prog.UserOverlay[prog.Build.Abs(from)] = to
	}
	return nil
}

// ReadFile returns the text that the go command would compile for path.
func (prog *Program) ReadFile(path string) ([]byte, error) {
	return os.ReadFile(cmp.Or(prog.UserOverlay[path], path))
}
