package lang

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// A truth is a value of Kleene's logic, in which "and" is min and "or" is max.
type truth int8

const (
	no truth = iota - 1
	maybe
	yes
)

func certainly(b bool) truth {
	if b {
		return yes
	}
	return no
}

func truthOf(v value.Value) truth {
	if isOpaque(v) {
		return maybe
	}
	return certainly(value.IsTrue(v))
}

func (t truth) not() truth { return -t }

func (t truth) value() value.Value {
	if t == maybe {
		return undecided
	}
	return value.OfBool(t == yes)
}

// quantify applies all, any, none, && or || to a list of conditions.
func quantify(op Op, conditions value.Value) value.Value {
	if isSealed(conditions) {
		return undecided
	}
	every, some := yes, no
	for condition := range value.Elems(conditions) {
		every, some = min(every, truthOf(condition)), max(some, truthOf(condition))
	}
	switch op {
	case "all", "&&":
		return every.value()
	case "none":
		return some.not().value()
	}
	return some.value()
}
