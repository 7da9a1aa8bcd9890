// Package gocmd reads go command lines, to learn what a command will build
// before it runs.
package gocmd

import (
	"path/filepath"
	"slices"
	"strings"
)

// A Command is a go command line.
type Command struct {
	Verb string   // build, run, vet and so on
	Dir  string   // the argument of -C
	Args []string // all that follows the verb, but for -C and Hooks
	Env  []string // the variables that a shell line sets for the command

	// The rest is set only if the command builds. Each flag is one word.
	Flags    []string // those that decide what is compiled
	Hooks    []string // -overlay, -toolexec and -exec, which cutmine has a use for too
	Packages []string // patterns, or the files of one package
}

// The go command's flags, from "go help build", "go help test" and "go help
// testflag". Of the rest, all that matters is whether they take a value.
var (
	compileSwitches = strings.Fields("asan cover linkshared msan race trimpath buildvcs")
	compileValues   = strings.Fields(`asmflags buildmode compiler covermode coverpkg gccgoflags gcflags
		installsuffix ldflags mod modfile pgo pkgdir tags`)
	hookValues    = strings.Fields("exec overlay toolexec")
	otherSwitches = strings.Fields("a artifacts benchmem c failfast fullpath json modcacherw n short v work x")
	otherValues   = strings.Fields(`bench benchtime blockprofile blockprofilerate count coverprofile cpu
		cpuprofile debug-actiongraph debug-runtime-trace debug-trace fuzz fuzzminimizetime fuzztime list
		memprofile memprofilerate mutexprofile mutexprofilefraction o outputdir p parallel run shuffle
		skip timeout trace vet`)

	// selecting are the flags that decide which files a build has.
	selecting = strings.Fields("asan compiler mod modfile msan race tags")
)

// Parse reads the arguments of a go command.
func Parse(args []string) Command {
	var c Command
	// -C is the first flag, before the verb or after it.
	args = c.takeDir(args)
	if len(args) == 0 {
		return c
	}
	c.Verb, c.Args = args[0], c.takeDir(args[1:])
	if c.Builds() {
		c.readBuild()
	}
	return c
}

// Builds reports whether the command compiles a program, to keep or to run.
func (c Command) Builds() bool {
	return slices.Contains([]string{"build", "install", "run", "test"}, c.Verb)
}

func (c *Command) takeDir(args []string) (rest []string) {
	if len(args) == 0 || !isFlag(args[0]) || flagName(args[0]) != "C" {
		return args
	}
	flag, n := firstFlag(args, true)
	if dir := FlagValue([]string{flag}, "C"); dir != "" {
		c.Dir = dir
		return args[n:]
	}
	return args // the go command will object
}

// firstFlag returns the flag that begins args as one word, and how many it took.
func firstFlag(args []string, takesValue bool) (flag string, n int) {
	if takesValue && !strings.Contains(args[0], "=") && len(args) > 1 {
		return args[0] + "=" + args[1], 2
	}
	return args[0], 1
}

// readBuild sorts the arguments of a command that builds.
func (c *Command) readBuild() {
	args := c.Args
	c.Args = nil
	args, unknown := c.readFlags(args)
	if c.Verb != "test" && len(args) > 0 && args[0] == "--" {
		c.Args, args = append(c.Args, "--"), args[1:]
	}
	// No package follows a flag of the test's own.
	for !unknown && len(args) > 0 && c.isPackage(args[0]) {
		c.Packages, c.Args, args = append(c.Packages, args[0]), append(c.Args, args[0]), args[1:]
	}
	if c.Verb == "test" { // its flags may follow the packages too
		args, _ = c.readFlags(args)
	}
	c.Args = append(c.Args, args...)
	if len(c.Packages) == 0 {
		c.Packages = []string{"."}
	}
}

// isPackage reports whether arg goes on with the list of packages.
func (c *Command) isPackage(arg string) bool {
	if isFlag(arg) {
		return false
	}
	if c.Verb == "run" && len(c.Packages) > 0 { // the rest is the program's
		return IsFile(c.Packages[0]) && IsFile(arg)
	}
	return true
}

// readFlags takes the flags that begin args, and tells if the go command lacks one of them.
func (c *Command) readFlags(args []string) (rest []string, unknown bool) {
	for len(args) > 0 && isFlag(args[0]) {
		name := strings.TrimPrefix(flagName(args[0]), "test.")
		if name == "" || name == "args" {
			break
		}
		takesValue := slices.Contains(slices.Concat(compileValues, hookValues, otherValues), name)
		known := takesValue || slices.Contains(slices.Concat(compileSwitches, otherSwitches), name)
		if !known { // it is the test's own, and may have a value
			takesValue, unknown = len(args) > 1 && !isFlag(args[1]), true
		}
		flag, n := firstFlag(args, takesValue)
		if slices.Contains(hookValues, name) {
			c.Hooks = append(c.Hooks, flag)
		} else {
			c.Args = append(c.Args, args[:n]...)
		}
		if slices.Contains(compileSwitches, name) || slices.Contains(compileValues, name) {
			c.Flags = append(c.Flags, flag)
		}
		args = args[n:]
	}
	return args, unknown
}

func isFlag(arg string) bool { return strings.HasPrefix(arg, "-") }

// IsFile reports whether an argument names a package by one of its files.
func IsFile(arg string) bool { return filepath.Ext(arg) == ".go" }

// SelectingFlags returns the flags that decide which files are compiled.
func (c Command) SelectingFlags() []string {
	return slices.DeleteFunc(slices.Clone(c.Flags), func(flag string) bool { return !slices.Contains(selecting, flagName(flag)) })
}

// CompileArgs returns the arguments of a go command that compiles and links
// what c does, into the build cache, and runs nothing.
func (c Command) CompileArgs() []string {
	args := []string{c.Verb}
	if c.Dir != "" {
		args = append(args, "-C", c.Dir)
	}
	args = append(args, c.Hooks...)
	switch c.Verb {
	case "run":
		args = append(args, "-exec=true") // unlike "go build", this caches the executable
	case "test":
		args = append(args, "-exec=true", "-vet=off")
	default:
		args[0] = "build"
		args = append(args, "-o", "/dev/null")
	}
	return slices.Concat(args, c.Flags, c.Packages)
}
