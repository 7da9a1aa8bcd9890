package cli

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/trace"
)

// newShake returns the shake that the flags ask for.
func (o *runOptions) newShake(s streams, r *campaign.Recorder, command []string) *campaign.Shake {
	return &campaign.Shake{
		Recorder: r, Count: o.runs, Seed: o.seed, Baseline: o.analysis.baseline, All: o.analysis.all,
		Read: func(paths []string) ([]*trace.Run, error) {
			bar := newProgress(s)
			defer bar.clear()
			return readRuns(s, bar, paths, o.analysis.readFlags)
		},
		RepeatCommand: func(rules string, seed uint64, invariants string) string {
			return o.repeatCommand(command, rules, seed, invariants)
		},
	}
}

// repeatCommand returns the command line that makes one shaken run again.
func (o *runOptions) repeatCommand(command []string, rules string, seed uint64, invariants string) string {
	words := []string{"cutmine", "run"}
	for _, w := range o.target.watch {
		words = append(words, "--watch", w)
	}
	for _, flag := range []struct {
		given bool
		text  string
	}{
		{o.target.auto, "--auto"},
		{o.target.clocks.chosen == "inband", "--clocks=inband"},
		{o.duration > 0, fmt.Sprint("--duration=", o.duration)},
		{o.analysis.skew.bound != nil, "--skew=" + o.analysis.skew.String()},
	} {
		if flag.given {
			words = append(words, flag.text)
		}
	}
	words = append(words, "--faults", rules, "--seed", fmt.Sprint(seed), "--check", invariants)
	if o.procfile != "" {
		words = append(words, "--procfile", o.procfile)
	} else {
		words = slices.Concat(words, []string{"--"}, command)
	}
	for i, w := range words {
		if strings.ContainsFunc(w, func(r rune) bool {
			return !strings.ContainsRune("-=_./", r) && !unicode.IsLetter(r) && !unicode.IsDigit(r)
		}) {
			words[i] = shellWord(w)
		}
	}
	return strings.Join(words, " ")
}
