package read

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/model"
)

// Write writes a run in the format whose export has the given name.
func Write(w io.Writer, name string, run *model.Run) error {
	const bufferSize = 64 << 10
	var names []string
	for _, f := range formats {
		if f.export == "" {
			continue
		}
		if f.export == name {
			out := bufio.NewWriterSize(w, bufferSize)
			f.write(out, run)
			return out.Flush()
		}
		names = append(names, f.export)
	}
	slices.Sort(names)
	return fmt.Errorf("no format %q; there are %s", name, strings.Join(names, ", "))
}
