package instrument

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// coverFlag returns a -toolexec flag that shows the overlay to the cover tool.
// The go command hands that tool the files on disk, and would so compile a
// program with coverage but without its hooks.
func (c cache) coverFlag(prog *program, overlay overlayFile) (string, error) {
	var script strings.Builder
	script.WriteString("#!/bin/sh\ncase $1 in */cover)\n\tfor arg; do\n\t\tshift\n\t\tcase $arg in\n")
	for _, path := range slices.Sorted(maps.Keys(overlay.Replace)) {
		fmt.Fprintf(&script, "\t\t%s) arg=%s;;\n", shellWord(path), shellWord(overlay.Replace[path]))
	}
	script.WriteString("\t\tesac\n\t\tset -- \"$@\" \"$arg\"\n\tdone\nesac\nexec")
	for _, word := range splitGoFlags(flagValue(splitGoFlags(prog.tool.GOFLAGS), "toolexec")) { // the user's own
		script.WriteString(" " + shellWord(word))
	}
	script.WriteString(" \"$@\"\n")
	path, err := c.store("toolexec", []byte(script.String()), 0o700)
	return quoteGoFlag("-toolexec=" + quoteGoFlag(path)), err
}
