// Package cli is cutmine's command line. Each command has a file of its own
// and a row in the commands table.
package cli

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/memory"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
)

// commands lists the commands in the order that help shows them.
var commands = []func(streams) *cobra.Command{
	newDemoCommand,
	newTestCommand,
	newRunCommand,
	newBuildCommand,
	newInstrumentCommand,
	newAnalyzeCommand,
	newCheckCommand,
	newReportCommand,
	newModesCommand,
	newExportCommand,
}

// streams are the standard streams: results go to out, progress and warnings
// to err.
type streams struct {
	in       io.Reader
	out, err io.Writer

	// terse is for the readers of "go test -json", such as gotestsum. They take each
	// line of err for an error, unless it begins with "warning:".
	terse bool

	// manageMemory is for a command that holds runs. It is ended with an error if they do not fit.
	manageMemory func()
}

// notef tells the user something that is not a result.
func (s streams) notef(format string, args ...any) {
	fmt.Fprintf(s.err, "cutmine: %s\n", fmt.Sprintf(format, args...))
}

// remarkf is notef for what is no sign of trouble.
func (s streams) remarkf(format string, args ...any) {
	if !s.terse {
		s.notef(format, args...)
	}
}

func (s streams) warn(warning string) {
	if s.terse {
		fmt.Fprintf(s.err, "warning: cutmine: %s\n", textfile.Printable(warning))
	} else {
		s.notef("warning: %s", textfile.Printable(warning))
	}
}

// An exitStatus is an error that ends cutmine with that status and no message,
// for a command that has already said what there is to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// Main runs the command that args name and returns its exit status.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	gowrap.Leave() // a script under "cutmine run" may have called this one
	ended, over := make(chan error, 2), make(chan struct{})
	defer close(over)
	s := streams{in: stdin, out: stdout, err: stderr, manageMemory: sync.OnceFunc(func() {
		go func() { ended <- memory.Manage(over) }()
	})}
	root := newRootCommand(s)
	root.SetArgs(append([]string{}, args...)) // given nil, cobra reads os.Args

	go func() { ended <- root.Execute() }()
	err := <-ended
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	s.notef("%v", err)
	return 2
}

func newRootCommand(s streams) *cobra.Command {
	root := &cobra.Command{
		Use:   "cutmine",
		Short: "Find what is always true across the nodes of a Go distributed system",
		Long: `Cutmine records an unmodified Go program, works out every global state that the
run could have passed through, and prints the relations that held in all of them.`,
		Example: `  cutmine demo
  cutmine test --save invariants.txt
  cutmine test --check invariants.txt`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(s.in)
	root.SetOut(s.out)
	root.SetErr(s.err)
	root.SetFlagErrorFunc(usageError)
	cobra.EnableCommandSorting = false
	for _, newCommand := range commands {
		cmd := newCommand(s)
		completeChoices(cmd)
		root.AddCommand(cmd)
	}
	wrapped := fmt.Sprintf(".FlagUsagesWrapped %d ", page.TerminalWidth(s.out))
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", wrapped))
	return root
}

// usageError points from a mistake on the command line to the command's help.
func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w (see '%s --help')", err, cmd.CommandPath())
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
