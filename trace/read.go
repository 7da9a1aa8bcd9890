package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/textfile"
)

// formats lists what Read reads. The first that claims a file has it.
var formats = []format{
	{name: "cutmine's logs", claims: isLog, read: readLogs},
	{name: "JSON Lines", claims: isJSONL, read: readJSONLFiles, suffixes: []string{".jsonl", ".ndjson"}},
	{name: "Daikon", claims: isDaikon, read: readDaikonFiles, suffixes: []string{".decls", ".dtrace"}},
}

// A format is one way of writing runs down.
type format struct {
	name string

	// claims reports whether a file that begins with head is in this format.
	// The head has been unzipped, and is UTF-8 if it is text.
	claims func(head []byte) bool

	// suffixes choose the format of a file that none claims, so that its reader
	// may say what is wrong with it.
	suffixes []string

	// read returns the runs in files, which are all that a folder has in this
	// format. If folder is "", the user named them one by one.
	read func(folder string, files []input) ([]*Run, error)
}

// An input is a file to read.
type input struct {
	path  string
	piped []byte // all of a pipe, which can be read only once
}

func (in input) open() (*textfile.File, error) {
	if in.piped != nil {
		return textfile.New(in.path, bytes.NewReader(in.piped))
	}
	return textfile.Open(in.path)
}

// Read reads the runs at paths, each of which is a log folder or a trace file.
// A file's content decides its format.
//
// A folder holds one run, unless its files show that they come from several,
// and each folder inside it holds another. Files named one by one are runs of
// their own, unless they are plainly the parts of one.
func Read(paths ...string) ([]*Run, error) {
	var runs []*Run
	var named batches
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("%s: no such file or folder", path)
		case err != nil:
			return nil, err
		case !info.IsDir():
			if err := named.addNamed(path, info); err != nil {
				return nil, err
			}
			continue
		}
		found, err := readFolder(path)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: the folder holds no log or trace with events in it", path)
		}
		runs = append(runs, found...)
	}
	found, err := named.read("")
	if err != nil {
		return nil, err
	}
	return append(runs, found...), nil
}

// readFolder returns the runs in a folder and below it. Files that are no
// traces, such as a target's output, may lie among them.
func readFolder(folder string) ([]*Run, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return compareNames(a.Name(), b.Name()) })

	var below []*Run
	var files batches
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		if entry.IsDir() {
			found, err := readFolder(path)
			if err != nil {
				return nil, err
			}
			below = append(below, found...)
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := files.add(input{path: path}); err != nil && !errors.Is(err, errEmpty) && !errors.Is(err, errNoFormat) {
			return nil, err
		}
	}
	runs, err := files.read(folder)
	return append(runs, below...), err
}

// compareNames puts "part2" before "part10".
func compareNames(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for i := 0; i < len(a) && i < len(b); i++ {
		if m, n := digits(a[i:]), digits(b[i:]); m > 0 && n > 0 && m != n {
			return m - n
		}
		if a[i] != b[i] {
			break
		}
	}
	return strings.Compare(a, b)
}

var (
	errEmpty    = errors.New("the log is empty")
	errNoFormat = errors.New("not a trace")
)

// batches holds files by the index of their format.
type batches [][]input

func (b *batches) addNamed(path string, info fs.FileInfo) error {
	in := input{path: path}
	if !info.Mode().IsRegular() {
		var err error
		if in.piped, err = os.ReadFile(path); err != nil {
			return err
		}
	}
	return b.add(in)
}

func (b *batches) add(in input) error {
	head, err := in.head()
	if err != nil {
		return err
	}
	if len(bytes.TrimSpace(head)) == 0 && len(head) < headSize {
		return fmt.Errorf("%s: %w", in.path, errEmpty)
	}
	i := slices.IndexFunc(formats, func(f format) bool { return f.claims(head) })
	if i < 0 {
		suffix := filepath.Ext(strings.TrimSuffix(strings.ToLower(in.path), ".gz"))
		i = slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.suffixes, suffix) })
	}
	if i < 0 {
		var names []string
		for _, f := range formats {
			names = append(names, f.name)
		}
		return fmt.Errorf("%s: %w in a format that cutmine reads (%s)", in.path, errNoFormat, strings.Join(names, ", "))
	}
	if *b == nil {
		*b = make(batches, len(formats))
	}
	(*b)[i] = append((*b)[i], in)
	return nil
}

func (b batches) read(folder string) ([]*Run, error) {
	var runs []*Run
	for i, files := range b {
		if len(files) == 0 {
			continue
		}
		found, err := formats[i].read(folder, files)
		if err != nil {
			return nil, err
		}
		runs = append(runs, found...)
	}
	return runs, nil
}

const headSize = 64 << 10

func (in input) head() ([]byte, error) {
	f, err := in.open()
	if err != nil {
		return nil, err
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, headSize)) // the format's reader will meet the error, and knows its line
	return head, nil
}
