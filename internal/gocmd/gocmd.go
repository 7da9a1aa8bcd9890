// Package gocmd reads go command lines, to learn what a command will build
// before it runs.
package gocmd

import (
	"path/filepath"
	"slices"
	"strings"
)

// A Build is what one go command compiles.
type Build struct {
	Verb     string   // build, install, run or test
	Dir      string   // the argument of -C
	Flags    []string // the flags that decide what is compiled, each as one word
	Packages []string // patterns, or the files of one package
	Env      []string // the variables that a shell line sets for the command
}

// The go command's flags, from "go help build", "go help test" and "go help
// testflag". Of the rest, all that matters is whether they take a value.
var (
	compileSwitches = strings.Fields("asan cover linkshared msan race trimpath buildvcs")
	compileValues   = strings.Fields(`asmflags buildmode compiler covermode coverpkg gccgoflags gcflags
		installsuffix ldflags mod modfile overlay pgo pkgdir tags toolexec`)
	otherSwitches = strings.Fields("a artifacts benchmem c failfast fullpath json modcacherw n short v work x")
	otherValues   = strings.Fields(`C bench benchtime blockprofile blockprofilerate count coverprofile cpu
		cpuprofile exec fuzz fuzzminimizetime fuzztime list memprofile memprofilerate mutexprofile
		mutexprofilefraction o outputdir p parallel run shuffle skip timeout trace vet`)
)

// Parse returns what the command args builds, if it is a go command that builds.
func Parse(args []string) (b Build, ok bool) {
	if len(args) == 0 || filepath.Base(args[0]) != "go" {
		return Build{}, false
	}
	for args = args[1:]; len(args) > 0; args = args[1:] {
		arg := args[0]
		isFlag := strings.HasPrefix(arg, "-")
		if b.Verb == "run" && len(b.Packages) > 0 && (isFlag || !isFile(b.Packages[0]) || !isFile(arg)) {
			break // the rest is the program's
		}
		if !isFlag {
			if b.Verb == "" {
				b.Verb = arg
			} else {
				b.Packages = append(b.Packages, arg)
			}
			continue
		}

		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		takesValue := slices.Contains(compileValues, name) || slices.Contains(otherValues, name)
		if takesValue && !hasValue && len(args) > 1 {
			args, value = args[1:], args[1]
			arg += "=" + value
		}
		switch {
		case name == "C":
			b.Dir = value
		case slices.Contains(compileSwitches, name) || slices.Contains(compileValues, name):
			b.Flags = append(b.Flags, arg)
		case b.Verb == "test" && !takesValue && !slices.Contains(otherSwitches, name):
			args = args[:1] // no package follows -args or a flag of the test's own
		}
	}
	if len(b.Packages) == 0 {
		b.Packages = []string{"."}
	}
	return b, slices.Contains([]string{"build", "install", "run", "test"}, b.Verb)
}

func isFile(arg string) bool { return strings.HasSuffix(arg, ".go") }

// CompileArgs returns the arguments of a go command that compiles and links
// what b does, into the build cache, and runs nothing.
func (b Build) CompileArgs() []string {
	args := []string{b.Verb}
	if b.Dir != "" {
		args = append(args, "-C", b.Dir)
	}
	switch b.Verb {
	case "run":
		args = append(args, "-exec", "true") // unlike "go build", this caches the executable
	default:
		args[0] = "build"
		args = append(args, "-o", "/dev/null")
	}
	return slices.Concat(args, b.Flags, b.Packages)
}
