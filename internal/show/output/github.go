package output

// This file writes the commands by which GitHub Actions marks a line of a pull request.
//
//	::error file=bank/bank.go,line=15,title=Invariant violated::violated  always forall ...

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// These are escapeData and escapeProperty of GitHub's actions/toolkit. With them no text
// can end its command, or begin another.
var (
	escapeData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Annotate writes an annotation for each line that did not hold. A violation's goes on the
// source line that wrote the offending value, if that is in the workspace, which is the
// folder of the repository. Any other goes on the invariant's own line.
func Annotate(w io.Writer, checks []checklist.Line, workspace string, strict bool) {
	// GitHub shows only the first ten of a kind.
	for _, c := range slices.SortedStableFunc(slices.Values(checks), func(a, b checklist.Line) int { return urgency(b) - urgency(a) }) {
		if c.Verdict == infer.Holds {
			continue
		}
		level := "error"
		if c.Verdict == infer.Unseen && !strict {
			level = "warning"
		}
		var place string
		if file, line := placeToMark(c, workspace); file != "" {
			place = fmt.Sprintf("file=%s,line=%d,", escapeProperty.Replace(file), line)
		}
		fmt.Fprintf(w, "::%s %stitle=Invariant %s::%s\n", level, place, c.Verdict, escapeData.Replace(explanation(c)))
	}
}

func placeToMark(c checklist.Line, workspace string) (file string, line int) {
	for _, r := range latestFirst(c.Counterexample) {
		site, _, _ := strings.Cut(r.Site, logformat.InFunction)
		colon := strings.LastIndexByte(site, ':')
		line, err := strconv.Atoi(site[colon+1:])
		if colon < 0 || err != nil {
			continue
		}
		if file := findSource(site[:colon], workspace); file != "" {
			return file, line
		}
	}
	return pathInWorkspace(c.File(), workspace), c.Number
}

// latestFirst orders the readings by when they were written, since the last write is
// the one that made the state.
func latestFirst(c *infer.Counterexample) []infer.Reading {
	if c == nil {
		return nil
	}
	written := func(r infer.Reading) trace.Event { return trace.Event{Node: r.Member.Node, State: r.Written} }
	readings := slices.DeleteFunc(slices.Clone(c.Readings), func(r infer.Reading) bool { return r.Member == nil })
	when := map[trace.Event]int{}
	for _, r := range readings {
		when[written(r)] = -1
	}
	for i, e := range c.Run.Order {
		if _, wanted := when[e]; wanted {
			when[e] = i
		}
	}
	slices.SortStableFunc(readings, func(a, b infer.Reading) int { return when[written(b)] - when[written(a)] })
	return readings
}

// findSource is pathInWorkspace for a recorded file. Its name is from the root of its
// module, which is the working folder or one above.
func findSource(name, workspace string) string {
	if filepath.IsAbs(name) {
		return pathInWorkspace(name, workspace)
	}
	dir, _ := os.Getwd() // or "", in which there is nothing to find
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if file := pathInWorkspace(filepath.Join(dir, name), workspace); file != "" {
			return file
		}
	}
	return ""
}

// pathInWorkspace returns the path of a file from the workspace, or "" if it is not there.
func pathInWorkspace(path, workspace string) string {
	below, err := filepath.Rel(realPath(workspace), realPath(path))
	if err != nil || below == "." || !filepath.IsLocal(below) {
		return ""
	}
	return filepath.ToSlash(below)
}

// realPath returns "" for a file that does not exist.
func realPath(path string) string {
	path, _ = filepath.Abs(path)
	path, _ = filepath.EvalSymlinks(path)
	return path
}
