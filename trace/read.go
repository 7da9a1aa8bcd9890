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

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// formats lists what Read reads. The first that claims a file has it.
var formats = []format{
	{name: "cutmine's logs", claims: isLog, read: readLogs, suffixes: []string{logformat.Suffix}},
	{name: "GoVector, Dinv, ShiViz", claims: isStamped, read: readStampedFiles, suffixes: []string{"-log.txt", "encoded.txt"}, takesSyntax: true},
	{name: "JSON Lines", claims: isJSONL, resembles: resemblesJSONL, read: readJSONLFiles, suffixes: []string{".jsonl", ".ndjson"}},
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

	// resembles does the same by the content, for a file that the user has
	// named. In a folder such a file is sooner a stray one. It may be nil.
	resembles func(head []byte) bool

	// takesSyntax means that it has every text file, if the user gives a pattern.
	takesSyntax bool

	// read returns the runs in files, which are all that a folder has in this
	// format. If folder is "", the user named them one by one.
	read func(folder string, files []input) ([]*Run, error)
}

// An input is a file to read.
type input struct {
	syntax
	path  string
	found bool   // in a folder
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
func Read(paths ...string) ([]*Run, error) { return Reader{}.Read(paths...) }

// A Reader is [Read] with options.
type Reader struct {
	// Pattern is a JavaScript regular expression by which to read every text
	// file, as ShiViz does. It has the groups host and clock, and usually event.
	// Other named groups are variables, as is each key=value in an event.
	Pattern string

	// Delimiter is one that matches between the runs of such a file, or of
	// GoVector's. Its group trace, if it has one, names the run that follows.
	Delimiter string

	// Stdin, if it is not nil, is what the path "-" stands for.
	Stdin io.Reader
}

// Read reads the runs at paths, as the function [Read] does.
func (r Reader) Read(paths ...string) ([]*Run, error) {
	syntax, err := compileSyntax(r.Pattern, r.Delimiter)
	if err != nil {
		return nil, err
	}
	var runs []*Run
	var named batches
	for i, path := range paths {
		if path == "-" && r.Stdin != nil {
			if slices.Contains(paths[:i], path) {
				return nil, errors.New(`standard input can be read only once, but "-" is given twice`)
			}
			if err := named.addPipe(input{syntax: syntax, path: "stdin"}, r.Stdin); err != nil {
				return nil, err
			}
			continue
		}
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("%s: no such file or folder", path)
		case err != nil:
			return nil, err
		case !info.IsDir():
			if err := named.addNamed(input{syntax: syntax, path: path}, info); err != nil {
				return nil, err
			}
			continue
		}
		found, err := readFolder(path, syntax)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 && syntax.pattern != nil {
			return nil, fmt.Errorf("%s: %w in any of its files", path, errNoMatch)
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: the folder holds no log or trace with events in it; for a ShiViz log give --pattern", path)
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
func readFolder(folder string, syntax syntax) ([]*Run, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return compareNames(a.Name(), b.Name()) })

	var below []*Run
	var files batches
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if isLeftover(entry.Name()) {
			continue
		}
		if entry.IsDir() {
			found, err := readFolder(path, syntax)
			if err != nil {
				return nil, err
			}
			below = append(below, found...)
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := files.add(input{syntax: syntax, path: path, found: true}); err != nil && !errors.Is(err, errEmpty) && !errors.Is(err, errNoFormat) {
			return nil, err
		}
	}
	runs, err := files.read(folder)
	return append(runs, below...), err
}

// isLeftover reports whether a file is hidden, or an editor's copy of another.
func isLeftover(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || slices.Contains([]string{".bak", ".orig"}, filepath.Ext(name))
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

func (b *batches) addNamed(in input, info fs.FileInfo) error {
	if info.Mode().IsRegular() {
		return b.add(in)
	}
	pipe, err := os.Open(in.path)
	if err != nil {
		return err
	}
	defer pipe.Close()
	return b.addPipe(in, pipe)
}

// addPipe looks at the start before it reads on, since what is no trace may have no end.
func (b *batches) addPipe(in input, pipe io.Reader) error {
	const enough = 4 * headSize // for a head in UTF-16, or badly compressed
	var all bytes.Buffer
	_, err := io.CopyN(&all, pipe, enough)
	if in.piped = append([]byte{}, all.Bytes()...); err == nil {
		if _, err = in.format(); err != nil {
			return err
		}
		_, err = all.ReadFrom(pipe)
		in.piped = all.Bytes()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", in.path, err)
	}
	return b.add(in)
}

// format returns the index of the file's format.
func (in input) format() (int, error) {
	head, err := in.head()
	if err != nil {
		return 0, err
	}
	if len(bytes.TrimSpace(head)) == 0 && len(head) < headSize {
		return 0, fmt.Errorf("%s: %w", in.path, errEmpty)
	}
	const tarMarkAt = 257
	if bytes.HasPrefix(head[min(tarMarkAt, len(head)):], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0 {
		return 0, fmt.Errorf("%s: %w but a tar archive; unpack it, and name the folder", in.path, errNoFormat)
	}
	byPattern := in.pattern != nil && bytes.IndexByte(head[:min(len(head), tarMarkAt)], 0) < 0
	if i := slices.IndexFunc(formats, func(f format) bool { return f.claims(head) || f.takesSyntax && byPattern }); i >= 0 {
		return i, nil
	}
	name := strings.TrimSuffix(strings.ToLower(in.path), ".gz")
	var names []string
	for i, f := range formats {
		named := slices.ContainsFunc(f.suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
		if f.takesSyntax { // any program may call its output build-log.txt
			named = named && (mentionsClock(head) || bytes.Contains(head, []byte("VectorClock")))
		}
		if named || !in.found && f.resembles != nil && f.resembles(head) {
			return i, nil
		}
		names = append(names, f.name)
	}
	if mentionsClock(head) {
		return 0, fmt.Errorf("%s: %w that cutmine can read unaided, but it has clocks; give --pattern the expression that ShiViz reads it by", in.path, errNoFormat)
	}
	return 0, fmt.Errorf("%s: %w in a format that cutmine reads (%s)", in.path, errNoFormat, strings.Join(names, ", "))
}

func (b *batches) add(in input) error {
	i, err := in.format()
	if err != nil {
		return err
	}
	if in.delimiter != nil && !formats[i].takesSyntax {
		return fmt.Errorf("%s: a delimiter cannot split %s", in.path, formats[i].name)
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
