// Package stdlib hooks the standard library, and adds the recorder to it.
//
// Messages, locks and the scheduler are seen there, whatever library a program
// uses. The hooks are new files (the folder added), and one-line patches that call
// them from Go's own (patches.go). A patch goes by text, so a release of Go that it
// does not fit is an error that names the place.
//
// Nothing here depends on the target, so the go command compiles the result once.
// Any change to a file that goes into the runtime, even to a comment, makes it
// compile the whole standard library again.
package stdlib

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record"
	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// The added packages go into folders of GOROOT that exist but hold no package:
// "go test" runs vet in the folder of every dependency, overlay or not.
const (
	// RecorderPath is the import path of the recorder in a target.
	RecorderPath  = "debug"
	logformatPath = "internal/types"
)

//go:embed added/*.txt
var library embed.FS

// additions are the files in the folder added, by where they go.
var additions = map[string]string{
	"runtime/cutmine.go":             "runtime.go.txt",
	"runtime/cutmine_step.go":        "step.go.txt",
	"runtime/cutmine_testing.go":     "testing.go.txt",
	"runtime/cutmine_node.go":        "node.go.txt",
	"runtime/cutmine_linux.go":       "cpu_linux.go.txt",
	"runtime/cutmine_darwin.go":      "cpu_darwin.go.txt",
	"time/cutmine.go":                "time.go.txt",
	"sync/cutmine.go":                "sync.go.txt",
	"reflect/cutmine.go":             "reflect.go.txt",
	"syscall/cutmine_linux.go":       "syscall_linux.go.txt",
	"internal/poll/cutmine.go":       "poll.go.txt",
	"internal/poll/cutmine_fault.go": "fault.go.txt",
	"testing/cutmine_verdict.go":     "verdict.go.txt",
	"net/cutmine.go":                 "net.go.txt",
}

// Files returns the files to lay over GOROOT, by their paths.
func Files(t *load.Toolchain) (map[string][]byte, error) {
	files := map[string][]byte{}
	place := func(name string) string { return filepath.Join(t.GOROOT, "src", name) }
	for _, p := range slices.Concat(patches, testingPatches, nodePatches, pipePatches) {
		source, ok := files[place(p.file)]
		if !ok {
			source, _ = os.ReadFile(place(p.file)) // no patch fits a missing file
		}
		files[place(p.file)], ok = p.apply(source)
		if !ok {
			return nil, fmt.Errorf("cutmine's hook in %q of %s does not fit %s; update cutmine, or set GOTOOLCHAIN to a release of %s",
				strings.TrimSuffix(p.declaration, "("), p.file, t.GOVERSION, load.OldestGo)
		}
	}
	added := maps.Clone(additions)
	maps.Copy(added, pipeAdditions)
	for name, source := range added {
		data, err := library.ReadFile("added/" + source)
		if err != nil {
			return nil, err
		}
		files[place(name)] = data
	}

	add := func(pkg string, sources fs.FS, dir string) error {
		entries, err := fs.ReadDir(sources, dir)
		for _, e := range entries {
			data, err := fs.ReadFile(sources, path.Join(dir, e.Name()))
			if err != nil {
				return err
			}
			files[place(pkg+"/"+e.Name())] = bytes.ReplaceAll(data, []byte("github.com/cutmine/cutmine/internal/record/logformat"), []byte(logformatPath))
		}
		return err
	}
	if err := add(RecorderPath, record.RecorderSource, "recorder"); err != nil {
		return nil, err
	}
	return files, add(logformatPath, logformat.Source, ".")
}
