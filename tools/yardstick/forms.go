package main

// This file checks the wanted invariants themselves, as if a user had written them. That
// tells whose fault a miss is: the slicer's, the list's or the miner's.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// formOptions give up early on a form that has to be enumerated, since it is only for an explanation.
var formOptions = infer.Options{Limit: 2_000_000}

// checkForms finds the forms that are true of the mined runs, and the reason for each miss.
func (sc *score) checkForms(runs []*trace.Run, rd reader) {
	var forms []string
	for _, w := range sc.Wanted {
		forms = append(forms, w.Forms...)
	}
	results := infer.Check(runs, forms, formOptions)
	for i, w := range sc.Wanted {
		own := results[:len(w.Forms)]
		results = results[len(w.Forms):]
		for _, r := range own {
			if r.Verdict == infer.Holds || r.Verdict == infer.Unseen {
				sc.finds[i].sound = append(sc.finds[i].sound, r.Text)
			}
		}
		sc.finds[i].reason = rd.reasonOfMiss(own)
	}
}

// reasonOfMiss goes by the form that came nearest to being shown.
func (rd reader) reasonOfMiss(results []infer.Result) string {
	if len(results) == 0 {
		return "the language cannot say it"
	}
	for _, verdict := range []struct {
		infer.Verdict
		reason string
	}{
		{infer.Holds, "it holds and was not shown"},
		{infer.Unseen, "no state of the runs met its premise"},
		{infer.Violated, "it is violated in the runs"},
	} {
		if i := slices.IndexFunc(results, func(r infer.Result) bool { return r.Verdict == verdict.Verdict }); i >= 0 {
			return fmt.Sprintf("%s: %s", verdict.reason, results[i].Text)
		}
	}
	for _, r := range results {
		if _, err := rd.parse(r.Text); !lang.IsUnknown(err) {
			return fmt.Sprintf("it is not decided: %v", r.Err)
		}
	}
	return fmt.Sprintf("its variables were not recorded: %v", results[0].Err)
}

// wantedViolatedIn returns the names of the wanted invariants that have a form which is
// true of the mined runs, and false of one of these.
func (sc *score) wantedViolatedIn(folders []string) ([]string, error) {
	var forms, names, violated []string
	for i, f := range sc.finds {
		for _, form := range f.sound {
			forms, names = append(forms, form), append(names, sc.Wanted[i].Name)
		}
	}
	verdicts, err := checkEach(folders, forms, formOptions)
	if err != nil {
		return nil, err
	}
	for i, name := range names {
		if isViolated(verdicts, i) {
			violated = append(violated, name)
		}
	}
	return slices.Compact(violated), nil
}
