package lang

// This file works on a line's text before it is parsed. A "#" or a "=>" means one thing
// at the top of a line, and another within brackets or a string.

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"
)

// code yields the offset of each byte of s that is outside string literals,
// with the depth of the brackets around it.
func code(s string) iter.Seq2[int, int] {
	return func(yield func(offset, depth int) bool) {
		depth, quote := 0, byte(0)
		for i := 0; i < len(s); i++ {
			switch c := s[i]; {
			case quote != 0 && quote != '`' && c == '\\':
				i++
			case quote != 0 && c == quote:
				quote = 0
			case quote != 0:
			case c == '"' || c == '\'' || c == '`':
				quote = c
			case c == '(' || c == '[' || c == '{':
				depth++
			case c == ')' || c == ']' || c == '}':
				depth--
			case !yield(i, depth):
				return
			}
		}
	}
}

// StripComment returns a line without its comment and outer spaces. Within
// brackets, # is the element of a predicate.
func StripComment(line string) string {
	for i, depth := range code(line) {
		if line[i] == '#' && depth <= 0 {
			return strings.TrimSpace(line[:i])
		}
	}
	return strings.TrimSpace(line)
}

// ClosingBracket returns the offset of the first bracket that s closes and did
// not open, or -1.
func ClosingBracket(s string) int {
	for i, depth := range code(s + " ") {
		if depth < 0 {
			return strings.LastIndexByte(s[:i], ')')
		}
	}
	return -1
}

// The limits that docs/limits.md states. Parsing and evaluating both recurse.
const (
	maxLength = 64 << 10
	maxDepth  = 200
)

func checkSize(s string) error {
	if len(s) > maxLength {
		return fmt.Errorf("the invariant is longer than %d KiB, which is the limit", maxLength>>10)
	}
	for _, depth := range code(s) {
		if depth > maxDepth {
			return fmt.Errorf("brackets are nested more than %d deep, which is the limit", maxDepth)
		}
	}
	return nil
}

// slips are what people write for the language's own words.
var slips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^<=+>`), `there is no "<=>": compare the two conditions with "==", or write two invariants`},
	{regexp.MustCompile(`^(==>|->)`), `an implication is written "=>"`},
	{regexp.MustCompile(`^[\s!&|>](forall|exists)\s+[\pL_][\pL\pN_]*(,|\s+(in|->)\s)`), `a quantifier comes once, after the scope; within an expression use all(role, ...) or any(role, ...)`},
	{regexp.MustCompile(`^[\s!&|<=>,?:]null([^\pL\pN_]|$)`), `no value is written "nil"`},
}

func findSlips(s string) error {
	s = " " + s
	for i := range code(s) {
		for _, slip := range slips {
			if slip.pattern.MatchString(s[i:]) {
				return errors.New(slip.advice)
			}
		}
	}
	return nil
}

// SplitImplication splits s at each "=>" outside brackets and strings.
func SplitImplication(s string) []string {
	var parts []string
	from := 0
	for i, depth := range code(s) {
		if depth == 0 && strings.HasPrefix(s[i:], "=>") {
			parts, from = append(parts, s[from:i]), i+2
		}
	}
	return append(parts, s[from:])
}

// Split splits s at each sep outside brackets and strings. A doubled one, such
// as "||", is an operator.
func Split(s string, sep byte) []string {
	var parts []string
	from := 0
	for i, depth := range code(s) {
		doubled := i > 0 && s[i-1] == sep || i+1 < len(s) && s[i+1] == sep
		if depth == 0 && s[i] == sep && !doubled {
			parts, from = append(parts, s[from:i]), i+1
		}
	}
	return append(parts, s[from:])
}

var longInteger = pattern.Lazy(`^[^\pL\pN_.](\d{19,20})(?:[^\pL\pN_.]|$)`)

// hugePrefix makes a name of an integer that is too large for expr's parser.
const hugePrefix = "$uint"

func nameHugeIntegers(s string) string {
	s = " " + s
	var b strings.Builder
	from := 1
	for i := range code(s) {
		if i == 0 || s[i] < '1' || s[i] > '9' {
			continue
		}
		if m := longInteger().FindStringSubmatch(s[i-1:]); m != nil {
			if u, err := strconv.ParseUint(m[1], 10, 64); err == nil && u >= 1<<63 {
				b.WriteString(s[from:i] + hugePrefix)
				from = i
			}
		}
	}
	return b.String() + s[from:]
}
