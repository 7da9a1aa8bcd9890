package cli

import (
	"strings"
	"testing"
)

func TestEachCommandHasAnExampleAndReadsEveryFormat(t *testing.T) {
	for _, newCommand := range commands {
		cmd := newCommand(streams{})
		if !strings.Contains(cmd.Example, "cutmine "+cmd.Name()) {
			t.Errorf("%s has no example", cmd.Name())
		}
		if strings.Contains(cmd.Use, " RUN") && (cmd.Flag("pattern") == nil || cmd.Flag("delimiter") == nil) {
			t.Errorf("%s takes a RUN, but not the flags that say how to read it", cmd.Name())
		}
	}
}
