package gowrap

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// SeparateVariable is set in the environment of "go test" to give each package's tests a log
// folder of their own, within the run's. So those of one can be read without the others.
const SeparateVariable = "CUTMINE_SEPARATE"

// separateLogs makes that folder, for a process that is about to become a package's tests.
func separateLogs() error {
	if os.Getenv(SeparateVariable) == "" {
		return nil
	}
	dir, err := os.Getwd() // the package's
	if err != nil {
		return err
	}
	name, _, _ := strings.Cut(filepath.Base(dir), "@")
	stem := filepath.Join(os.Getenv("CUTMINE_LOGS"), logformat.FileName(name))
	folder := stem
	for n := 2; ; n++ {
		if err = os.Mkdir(folder, 0o700); !errors.Is(err, fs.ErrExist) {
			break
		}
		folder = fmt.Sprint(stem, "-", n)
	}
	// What the tests run in their turn stays with them.
	return errors.Join(err, os.Setenv("CUTMINE_LOGS", folder), os.Unsetenv(SeparateVariable))
}
