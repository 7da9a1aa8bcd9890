package blame

// This file has the operations that are known only by their operands and results,
// as expr's own functions are.

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// blameOther follows a value back to an operand that has it as an entry. That sees
// through whatever picks or rearranges entries, such as last, find, sort and by.
func (t *tracer) blameOther(e *lang.Expr, c charge) {
	if e.Op == lang.Foreign && t.blameText(e) {
		return
	}
	if e.Op == "uniq" && c.length {
		t.blameDistinct(e, c.lean)
		return
	}
	result := t.value(e)
	// A scalar may equal an entry by chance, unless it was taken out of the result.
	if len(c.path) > 0 && value.IsCollection(result) && t.blameSource(e, result.Get(c.path[0]), c.within()) {
		return
	}
	if !value.IsCollection(result) || !t.blameSource(e, result, c) {
		t.blameWhole(e)
	}
}

// blameSource blames the first entry of an operand that is the given value, if there is one.
func (t *tracer) blameSource(e *lang.Expr, entry value.Value, c charge) bool {
	operands := e.Args
	if e.Op == "sortBy" || e.Op == "concat" { // their lists are one level down
		operands = e.Args[0].Args
	}
	for _, arg := range operands {
		if !arg.Closed() {
			continue
		}
		if key, ok := keyOf(t.value(arg), entry); ok {
			t.blame(arg, c.under(key))
			return true
		}
	}
	return false
}

// blameDistinct blames the length of a call of uniq. If it is high, one element of
// each value is at fault, and otherwise the first two that are the same.
func (t *tracer) blameDistinct(e *lang.Expr, lean int) {
	var distinct []*lang.Expr
	first := map[uint64]*lang.Expr{}
	for _, element := range t.elements(e.Args[0]) {
		hash := value.Hash(t.value(element))
		if first[hash] == nil {
			first[hash], distinct = element, append(distinct, element)
		} else if lean <= 0 {
			distinct = []*lang.Expr{first[hash], element}
			break
		}
	}
	t.blameSome(e.Args[0], distinct, mostElements, charge{})
}

// blameText blames the place in a string that decides an operator on strings, if one does.
func (t *tracer) blameText(e *lang.Expr) bool {
	words := strings.Fields(e.Name) // such as "$arg0 contains $arg1"
	if len(words) != 3 || len(e.Args) != 2 {
		return false
	}
	text, sought, place := value.Text(t.value(e.Args[0])), value.Text(t.value(e.Args[1])), -1
	switch words[1] {
	case "contains":
		place = strings.Index(text, sought)
	case "endsWith":
		place = len(text)
	case "matches":
		if pattern, err := regexp.Compile(sought); err == nil && pattern.MatchString(text) {
			place = pattern.FindStringIndex(text)[0]
		}
	}
	if place < 0 {
		return false
	}
	t.blame(e.Args[0], at(value.OfInt(int64(utf8.RuneCountInString(text[:place])))))
	t.blame(e.Args[1], charge{})
	return true
}
