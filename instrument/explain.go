package instrument

import (
	"context"
	"io"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/rewrite"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// An Explanation says what Prepare would do to a program, and why.
type Explanation struct {
	Warnings []string // what will not be recorded, and where

	plan  *watch.Plan
	files map[string][]byte // rewritten, by the path of the original
}

// Explain rewrites the program that cfg describes, in memory only.
func Explain(ctx context.Context, cfg Config) (*Explanation, error) {
	prog, err := load.List(ctx, cfg.build())
	if err != nil {
		return nil, err
	}
	prog.TypeCheck()
	plan, err := watch.NewPlan(ctx, prog, cfg.request())
	if err != nil {
		return nil, err
	}
	files := rewrite.Files(plan)
	return &Explanation{Warnings: plan.Warnings, plan: plan, files: files}, nil
}

// WriteList lists what is recorded. A variable that the slice chose comes with
// the path that joins it to the network.
func (e *Explanation) WriteList(w io.Writer) error { return e.plan.WriteList(w) }

// WriteDiff shows the rewrite of the program's files, as a unified diff. It
// leaves out the standard library, whose hooks are the same for every program.
func (e *Explanation) WriteDiff(w io.Writer) error {
	return rewrite.WriteDiff(w, e.plan.Program, e.files)
}

// WriteDOT draws the dependences between the network and the variables that
// the slice chose, in Graphviz's language.
func (e *Explanation) WriteDOT(w io.Writer) error { return e.plan.WriteDOT(w) }
