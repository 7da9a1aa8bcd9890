package checklist

import (
	"errors"
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/trial/monitor"
	"github.com/cutmine/cutmine/trace"
)

// A Series decides some lines on runs that come a batch at a time, since all of them
// would not fit in memory. Only the runs of counterexamples are kept.
type Series struct {
	Lines   []Line
	Options infer.Options

	constants map[string]bool           // of all the batches
	lacked    []map[string]infer.Result // by line, and by a name that some batch did not know
}

// Decide weighs the lines' results so far with those on some more runs.
func (s *Series) Decide(runs []*trace.Run) {
	isFirst := s.constants == nil
	if isFirst {
		s.constants, s.lacked = map[string]bool{}, make([]map[string]infer.Result, len(s.Lines))
	}
	s.noteConstants(runs)
	var open []int // the first violation is the one to show
	var texts []string
	for i, line := range s.Lines {
		if line.Verdict != infer.Violated {
			open, texts = append(open, i), append(texts, line.Text)
		}
	}
	for k, r := range infer.Check(runs, texts, s.Options) {
		i := open[k]
		if unknown, ok := errors.AsType[*lang.UnknownError](r.Err); ok && unknown.Role == "" {
			if s.lacked[i] == nil {
				s.lacked[i] = map[string]infer.Result{}
			}
			s.lacked[i][unknown.Name] = r
		}
		if !isFirst {
			r = monitor.Weightier(s.Lines[i].Result, r)
		}
		s.Lines[i].Result = r
	}
	s.doubtConstants()
}

func (s *Series) noteConstants(runs []*trace.Run) {
	for _, run := range runs {
		for _, role := range run.Roles {
			for _, v := range role.Vars {
				for _, declared := range slices.Concat(v.Parts, []*trace.Var{v}) {
					for _, c := range declared.Constants {
						s.constants[c.Name] = true
					}
				}
			}
		}
	}
}

// doubtConstants withholds the verdict of a line that some batch could not read for lack of a
// constant. Runs that lack a role or a variable say nothing against a line, but these might have.
func (s *Series) doubtConstants() {
	for i, results := range s.lacked {
		for name, r := range results {
			if s.constants[name] && s.Lines[i].Verdict != infer.Violated {
				s.Lines[i].Result = r
			}
		}
	}
}
