package gowrap

// This file puts the wrapper and its fallback into an environment, and takes them out.

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// noTestCache keeps "go test" from answering with a result of an earlier run,
// which would record nothing. The spelling tells it from a user's -count=1.
const noTestCache = "--test.count=1"

// isOurs reports whether a flag, or a folder of PATH, was put there by a wrapper.
func isOurs(word string) bool { return word == noTestCache || strings.Contains(word, "/"+folderPrefix) }

// setsCount reports whether flags give a -count, which turns off the test cache too.
func setsCount(flags []string) bool {
	return gocmd.FlagValue(flags, "count") != "" || gocmd.FlagValue(flags, "test.count") != ""
}

// enter returns env with the wrapper, and with the fallback that the file
// describes, if it is not "".
func (f folder) enter(env []string, file string) ([]string, error) {
	var added []string
	if file != "" {
		fb, err := readFallback(file)
		if err != nil {
			return nil, err
		}
		env, added = fb.addEnv(env), fb.flags(f)
	}
	env = setenv(env, "PATH", f.path("bin")+string(filepath.ListSeparator)+getenv(env, "PATH"))

	extend := func(flags string) string {
		if !setsCount(gocmd.SplitWords(flags)) {
			added = append(added, noTestCache)
		}
		return strings.TrimSpace(flags + " " + gocmd.JoinWords(added))
	}
	if flags := getenv(env, "GOFLAGS"); flags != "" {
		return setenv(env, "GOFLAGS", extend(flags)), nil
	}
	// Setting the variable would undo a Makefile's "GOFLAGS ?= -tags=x". So the
	// flags go into a copy of the file that "go env -w" writes. Its first line,
	// which the go command skips, keeps what GOENV was.
	settings, flags := readGoEnvFile(getenv(env, "GOENV"))
	text := []byte("#" + getenv(env, "GOENV") + "\n" + settings + "\nGOFLAGS=" + extend(flags) + "\n")
	path := f.path("env-" + digest(text))
	return setenv(env, "GOENV", path), writeWhole(path, text)
}

// readGoEnvFile returns the text of the file that a value of GOENV stands for, and its GOFLAGS.
func readGoEnvFile(path string) (text, flags string) {
	if dir, err := os.UserConfigDir(); path == "" && err == nil {
		path = filepath.Join(dir, "go", "env")
	}
	data, err := os.ReadFile(path)
	if path == "off" || err != nil {
		return "", ""
	}
	return string(data), getenv(strings.Split(string(data), "\n"), "GOFLAGS")
}

// Leave takes any wrapper out of this process's environment, so that the go
// commands that it runs are plain. A script under "cutmine run" may well call
// "cutmine build", which must not instrument twice.
func Leave() {
	restore := func(name, value string) {
		if value == "" {
			_ = os.Unsetenv(name)
		} else {
			_ = os.Setenv(name, value) // fails only for a name or value that no environment could have had
		}
	}
	if path := filepath.SplitList(os.Getenv("PATH")); slices.ContainsFunc(path, isOurs) {
		restore("PATH", strings.Join(slices.DeleteFunc(path, isOurs), string(filepath.ListSeparator)))
	}
	if flags := gocmd.SplitWords(os.Getenv("GOFLAGS")); slices.ContainsFunc(flags, isOurs) {
		restore("GOFLAGS", gocmd.JoinWords(slices.DeleteFunc(flags, isOurs)))
	}
	if path := os.Getenv("GOENV"); isOurs(path) {
		text, _ := os.ReadFile(path) // if it is gone, the default is the best guess
		first, _, _ := strings.Cut(string(text), "\n")
		restore("GOENV", strings.TrimPrefix(first, "#"))
	}
}

func getenv(env []string, name string) string {
	for _, setting := range slices.Backward(env) {
		if value, ok := strings.CutPrefix(setting, name+"="); ok {
			return value
		}
	}
	return ""
}

// setenv returns a copy of env that has the variable just once, as execve needs it.
func setenv(env []string, name, value string) []string {
	env = slices.DeleteFunc(slices.Clone(env), func(setting string) bool { return strings.HasPrefix(setting, name+"=") })
	return append(env, name+"="+value)
}
