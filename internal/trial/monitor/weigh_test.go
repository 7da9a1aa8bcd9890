package monitor

import (
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// Runs that are checked one by one come to what they would together, in any order.
func TestWeightierIsCheckOfBoth(t *testing.T) {
	var runs []*trace.Run
	for _, state := range []string{
		`{"log":[]}`, `{"log":null}`, `{"log":[{"Op":"noop"}]}`, `{"log":[{"Op":"put","Size":1}]}`, `{"log":[{"Size":-1}]}`,
		`{"log":[{"Size":"#omitted: too deep"}]}`, `{"other":1}`, `{"log":[{"Size":1}],"gap":true}`, `{"gap":true}`,
	} {
		run, err := trace.ReadJSONL(state, strings.NewReader(`{"node":"n1","state":`+state+`}`))
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(state, "gap") {
			run.Gaps = []trace.Gap{{Role: "node", Cause: "it was cut short"}}
		}
		runs = append(runs, run)
	}
	for _, line := range []string{
		"always forall a in node: none(a.log, .Size < 0)",
		"always forall a in node: all(a.log, .Size > 0)",
		"always forall a in node: none(a.log, .Szie < 0)",
	} {
		check := func(runs ...*trace.Run) infer.Result { return infer.Check(runs, []string{line}, infer.Options{})[0] }
		for _, a := range runs {
			for _, b := range runs {
				got, want := Weightier(check(a), check(b)), check(a, b)
				// A violation that rests on a field's being nil shows only once the field is known.
				excused := got.Verdict == infer.Unknown && want.Verdict == infer.Violated
				if got.Verdict != want.Verdict && !excused || passed(got) && !slices.Equal(got.Notes, want.Notes) {
					t.Errorf("%s\n\ton %s and %s: got %s %q, want %s %q", line, a.Name, b.Name, got.Verdict, got.Notes, want.Verdict, want.Notes)
				}
			}
		}
	}
}
