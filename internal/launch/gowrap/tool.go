package gowrap

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// runTool is "go tool". A tool of go.mod may run the go command in its turn, as
// gotestsum does, or be a program of the target. But "go tool" has no -exec, so
// the wrapper asks where the binary is, and runs that.
func (f folder) runTool(ctx context.Context, b build) error {
	plain := slices.Concat([]string{"go", "tool"}, b.Args)
	flags, rest := splitToolFlags(b.Args)
	if len(rest) == 0 || slices.Contains(flags, "-n") {
		return become(plain, b.env)
	}
	b.Flags, b.Hooks = flags, flags
	tools, _ := b.output(ctx, slices.Concat([]string{"list", "-e"}, flags, []string{"tool"})...) // outside a module there are none
	b.Packages = slices.DeleteFunc(strings.Fields(string(tools)), func(tool string) bool {
		unversioned, _, _ := module.SplitPathVersion(tool)
		return rest[0] != tool && rest[0] != path.Base(unversioned)
	})
	if len(b.Packages) != 1 {
		return become(plain, b.env) // it is one of Go's own, or a mistake
	}

	m, err := f.method(ctx, b)
	if err != nil {
		return err
	}
	flags = slices.DeleteFunc(flags, func(flag string) bool { return gocmd.FlagValue([]string{flag}, "overlay") != "" })
	asking := build{dir: b.dir, env: setenv(m.env, "GOFLAGS", strings.TrimSpace(m.settings.GOFLAGS+" "+gocmd.JoinWords(m.buildFlags)))}
	binary, err := asking.output(ctx, slices.Concat([]string{"tool", "-n"}, flags, rest[:1])...)
	if err != nil {
		return become(plain, asking.env) // for its words
	}
	goBin := filepath.Join(m.settings.GOROOT, "bin")
	env, err := f.enter(setenv(b.env, "PATH", goBin+string(filepath.ListSeparator)+os.Getenv("PATH")), m.fallback)
	if err != nil {
		return err
	}
	return become(append([]string{strings.TrimSuffix(string(binary), "\n")}, rest[1:]...), env)
}

// splitToolFlags returns the flags of "go tool", each as one word, and the tool's command line.
func splitToolFlags(args []string) (flags, rest []string) {
	for len(args) > 0 && strings.HasPrefix(args[0], "-") {
		flag := "-" + strings.TrimLeft(args[0], "-")
		args = args[1:]
		if (flag == "-modfile" || flag == "-overlay") && len(args) > 0 {
			flag, args = flag+"="+args[0], args[1:]
		}
		flags = append(flags, flag)
	}
	return flags, args
}
