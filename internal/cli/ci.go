package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// ciFlags give verdicts to a CI service in the forms that it reads.
type ciFlags struct{ junit string }

func (f *ciFlags) addCIFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.junit, "junit", "", "also write the verdicts to this `file`, as JUnit XML")
}

// vetJUnit refuses a file that cannot or should not be written, before the work is done.
func (f ciFlags) vetJUnit(how readFlags, runs []string) error {
	if f.junit == "" {
		return nil
	}
	if err := how.checkOutput(f.junit, runs); err != nil {
		return err
	}
	return refuseToReplace(f.junit)
}

// tellCI writes its annotations to standard error, which GitHub reads too, so that JSON still parses.
func (f ciFlags) tellCI(s streams, checks []checklist.Line, strict bool) error {
	if os.Getenv("GITHUB_ACTIONS") == "true" {
		output.Annotate(s.err, checks, os.Getenv("GITHUB_WORKSPACE"), strict)
	}
	if f.junit == "" {
		return nil
	}
	return textfile.Replace(f.junit, output.JUnit(checks, strict))
}
