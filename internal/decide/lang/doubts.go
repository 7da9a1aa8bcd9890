package lang

import (
	"fmt"
	"slices"
)

// Doubts is what stands between a line and its verdict.
type Doubts struct {
	// Strict and Lenient take what is undecided as against the line, and as for it.
	Strict, Lenient *Invariant

	// Notes name what the line looks for and the runs never had.
	Notes []string

	// Cost is how many times dearer it is to evaluate Strict or Lenient than the line.
	Cost int

	// QuotesMark means that the line has the text of a mark as a literal.
	QuotesMark bool

	causes  []string
	foreign []*Expr
	names   []Binding
	absent  []string // for each cause that is a field which no entry has, its note
}

// Causes returns why the line may be undecided, each with its remedy. An operation
// that fails in expr's machine is among them only once a search has met the failure.
func (d *Doubts) Causes() []string {
	causes := slices.Clone(d.causes)
	for _, e := range d.foreign {
		if failure := e.program.failure.Load(); failure != nil {
			causes = append(causes, fmt.Sprintf("%s failed: %s; guard it with a premise, or say it another way", d.text(e), *failure))
		}
	}
	return causes
}

// OnlyAbsent returns the notes on the fields that no entry has, if there is no other cause.
func (d *Doubts) OnlyAbsent() []string {
	if len(d.absent) < len(d.Causes()) {
		return nil
	}
	return d.absent
}

// text returns a part of the line as the user wrote it, out of its predicate.
func (d *Doubts) text(e *Expr) string {
	return formatter{names: d.names, element: anyElement}.format(e, 0)
}

// where names the part of the line that an operation comes from.
func (x *examiner) where(e *Expr) string {
	if x.spelling != nil {
		e = x.spelling
	}
	return x.text(e)
}

// doubt adds a cause, and reports whether it is new.
func (x *examiner) doubt(format string, args ...any) bool {
	return addOnce(&x.causes, fmt.Sprintf(format, args...))
}

func (x *examiner) note(format string, args ...any) { addOnce(&x.Notes, fmt.Sprintf(format, args...)) }

func addOnce(list *[]string, text string) bool {
	if slices.Contains(*list, text) {
		return false
	}
	*list = append(*list, text)
	return true
}
