package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// This file is --strict, under which a run that tested less than it seems to has failed.

const strictUsage = "fail also where no state met an invariant's premise, or a node died unasked"

// strictly says what --strict finds wrong, and returns err or else status 1 if there is something.
func strictly(s streams, checks []checklist.Line, runs []*trace.Run, err error) error {
	var faults []string
	for _, c := range checks {
		if c.Verdict == infer.Unseen && c.Err == nil {
			faults = append(faults, c.Place()+" is unseen")
		}
	}
	faults = append(faults, deathsOf(runs)...)
	for _, fault := range faults {
		s.notef("--strict: %s", textfile.Printable(fault))
	}
	if err == nil && len(faults) > 0 {
		return exitStatus(1)
	}
	return err
}

// strictlyOfRuns is strictly for the runs in a log folder.
func strictlyOfRuns(s streams, checks []checklist.Line, logs string, err error) error {
	runs, readErr := trace.Read(logs)
	if readErr != nil {
		return readErr
	}
	return strictly(s, checks, runs, err)
}

// deathsOf returns one sentence for each node that died. The runner and the
// node's own log may both tell of it, and the log, which comes last, says more.
func deathsOf(runs []*trace.Run) []string {
	var nodes, sentences []string
	for _, run := range runs {
		for _, sentence := range slices.Backward(run.Deaths) {
			node, _, _ := strings.Cut(sentence, " ")
			if slices.Contains(nodes, node) {
				continue
			}
			if len(runs) > 1 {
				sentence = fmt.Sprintf("%s (in %s)", sentence, run.Name)
			}
			nodes, sentences = append(nodes, node), append(sentences, sentence)
		}
	}
	slices.Sort(sentences)
	return sentences
}
