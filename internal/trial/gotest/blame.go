package gotest

// This file says which test fails for a violation.
//
// A fixture is in the run of each test that uses it, and so is its violation. But only the
// test in which the line broke is to fail:
//
//	TestA   makes an account               passes
//	TestB   takes its balance below zero   fails
//	TestC   finds it below zero            passes, with a remark
//
// A violation is never lost. If its test has been reported already, the test whose run
// shows it fails instead. If it broke while no test was using the fixture, the package does.

import (
	"maps"
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// A blame holds the answers for the tests of one package, until they ask.
type blame struct {
	told    map[string]int // by test: how often it has been answered
	pending map[testID]answer
	order   []testID // of pending, and of those that have left it

	// These go by the number of a line.
	charged   map[int][]testID
	inherited map[int]string // the explanation, from the first test that found it broken
}

func newBlame() blame {
	return blame{told: map[string]int{}, pending: map[testID]answer{}, charged: map[int][]testID{}, inherited: map[int]string{}}
}

// next returns the execution of a test that is to ask next.
func (b *blame) next(name string) testID { return testID{name, b.told[name]} }

func (b *blame) isTold(test testID) bool { return test.round < b.told[test.name] }

func explain(line checklist.Line) string { return infer.Printer{}.Result(line.Result, line.Place()) }

// charge fails the test that is to blame for a line which a run violates.
func (b *blame) charge(run *trace.Run, line checklist.Line) {
	owner := testOf(run)
	culprit := owner
	// The last state is wrong when its test ends, whoever wrote it.
	if lang.ScopeOf(line.Text) != lang.Finally {
		broke := model.LatestEvent(run, line.Counterexample.Cut)
		if model.IsInherited(run, broke) {
			b.remark(owner, line.Place()+" was violated already when this test began\n")
			if b.inherited[line.Number] == "" {
				b.inherited[line.Number] = explain(line)
			}
			return
		}
		culprit = idOf(model.TestAt(run, broke))
	}
	if slices.Contains(b.charged[line.Number], culprit) {
		return
	}
	if b.isTold(culprit) {
		culprit = owner
	}
	b.charged[line.Number] = append(b.charged[line.Number], culprit)
	b.add(culprit, answer{fail: true, text: explain(line)})
}

// remark adds to a test's output without failing it.
func (b *blame) remark(test testID, text string) { b.add(test, answer{text: text}) }

func (b *blame) add(test testID, a answer) {
	if _, ok := b.pending[test]; !ok {
		b.order = append(b.order, test)
	}
	b.pending[test] = b.pending[test].plus(a)
}

// tell returns the answer for a test.
func (b *blame) tell(test testID) answer {
	a := b.pending[test]
	delete(b.pending, test)
	b.told[test.name]++
	return a
}

// tellRest returns the violations that no test has failed for.
func (b *blame) tellRest() (rest answer) {
	for _, test := range b.order {
		if a := b.pending[test]; a.fail {
			rest = rest.plus(a)
		}
		delete(b.pending, test)
	}
	for _, number := range slices.Sorted(maps.Keys(b.inherited)) {
		if b.charged[number] == nil {
			rest = rest.plus(answer{fail: true, text: b.inherited[number]})
		}
	}
	b.order = nil
	clear(b.inherited)
	return rest
}
