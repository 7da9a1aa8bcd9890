package structure

import (
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// This file parts the runs into folds, which can be held out in turn to see what the next run may bring.
//
// What a user runs next is the whole workload again. For a suite that is all its tests:
//
//	          TestJoin   TestLeave   TestCrash
//	fold 0    run 1      run 2       run 3
//	fold 1    run 4      run 5       run 6

const (
	// MaxFolds is how many folds, and how many tests, are told apart. Further ones share their numbers.
	MaxFolds = 64

	// Stretches is how many folds a single round is cut into.
	Stretches = 3
)

// Folds says which part of the workload each run is.
type Folds struct {
	Count    int
	NumTests int // 1, unless the runs are of a suite

	folds, tests []uint8 // by run
}

func newFolds(indexes []*search.Index) *Folds {
	runs := make([]*trace.Run, len(indexes))
	for i, index := range indexes {
		runs[i] = index.Run
	}
	rounds, n := model.Rounds(runs)
	f := &Folds{Count: min(n, MaxFolds)}
	if n == 1 {
		f.Count = Stretches
	}
	numbers := map[[2]string]int{}
	for i, run := range runs {
		fold := rounds[i] % MaxFolds
		if n == 1 {
			fold = i * Stretches / len(runs)
		}
		test, _ := model.TestOf(run)
		name := [2]string{test.Package, test.Name}
		if _, ok := numbers[name]; !ok {
			numbers[name] = len(numbers)
		}
		f.folds, f.tests = append(f.folds, uint8(fold)), append(f.tests, uint8(numbers[name]%MaxFolds))
	}
	f.NumTests = len(numbers)
	return f
}

// OfRun returns a run's fold, if there are several runs.
func (f *Folds) OfRun(run int) uint8 { return f.folds[run] }

// Of returns the fold of a member's state. Only a single run is cut by its states.
func (f *Folds) Of(m *Member, state int32) uint8 {
	if len(f.folds) > 1 {
		return f.folds[m.Run]
	}
	return uint8(int64(state) * Stretches / int64(m.NumStates()+1))
}

// TestOf returns the number of the test that a run is of.
func (f *Folds) TestOf(run int) uint8 { return f.tests[run] }
