package crash

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/memory"
)

// witnessName is the witness's argv[0].
const witnessName = "crash-witness"

// noteMark stands before and after a path from NoteLogs. Anything else that the
// witness reads is from the runtime.
const noteMark = 0

// Any program that can start a witness must be able to act as one, tests
// included, so this is not left to main.
func init() {
	if len(os.Args) == 1 && os.Args[0] == witnessName {
		witness(bufio.NewReader(os.Stdin), os.NewFile(3, "gate"), os.Stderr)
		os.Exit(0)
	}
}

// witness waits for a report of a crash. Reading gate lets the program go on dying.
func witness(report *bufio.Reader, gate io.Reader, stderr io.Writer) {
	logs, crashed := readNotes(report)
	if !crashed {
		return
	}
	if isOutOfMemory(report) {
		fmt.Fprintf(stderr, "cutmine: there is no more memory; %s\n", memory.Advice)
		go func() { _, _ = io.Copy(io.Discard, gate) }()
		_, _ = io.Copy(io.Discard, report)
		return
	}
	stack, where := stderr, "below"
	if file, err := os.CreateTemp("", "cutmine-crash-*.txt"); err == nil {
		defer file.Close()
		stack, where = file, "in "+file.Name()
	}
	fmt.Fprintf(stderr, "cutmine: crashed, by a fault of its own; the stack is %s%s\n", where, placeOf(logs))
	go func() { _, _ = io.Copy(io.Discard, gate) }()
	_, _ = io.Copy(stack, report) // there is no one left to tell of an error
}

// isOutOfMemory reports whether a report begins by saying that the kernel refused memory, as it
// does under "ulimit -v". Only the runtime's first write can be read until the gate is opened.
func isOutOfMemory(report *bufio.Reader) bool {
	start, _ := report.Peek(report.Buffered())
	return bytes.HasPrefix(start, []byte("runtime: out of memory"))
}

// readNotes returns the paths that were noted, once the program has ended or is crashing.
func readNotes(report *bufio.Reader) (logs []string, crashed bool) {
	for {
		next, err := report.Peek(1)
		if err != nil || next[0] != noteMark {
			return logs, err == nil
		}
		_, _ = report.Discard(1)
		note, _ := report.ReadString(noteMark)
		path := strings.TrimSuffix(note, string(rune(noteMark)))
		if !slices.ContainsFunc(logs, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") }) {
			logs = append(logs, path)
		}
	}
}

// placeOf returns a clause about those of the logs that are still there.
func placeOf(logs []string) string {
	logs = slices.DeleteFunc(logs, func(path string) bool {
		_, err := os.Stat(path)
		return err != nil
	})
	const mostNamed = 3
	switch {
	case len(logs) == 0:
		return ""
	case len(logs) > mostNamed:
		return fmt.Sprintf(", and your logs are in %s and %d more", logs[0], len(logs)-1)
	}
	return ", and your logs are in " + strings.Join(logs, ", ")
}
