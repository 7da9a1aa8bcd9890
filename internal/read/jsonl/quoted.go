package jsonl

// This file is about numbers in quotes. They stay strings unless the user says otherwise,
// since an id or a version may well look like a number in one run and not in the next.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

// unquoteNumber returns the number that a string holds as JSON would write it, or else x.
func unquoteNumber(x value.Value) value.Value {
	if x.Kind() != value.String {
		return x
	}
	text := []byte(value.Text(x))
	s := jsontext.Scan(text)
	if s.Number(); s.Err != nil || !s.AtEnd() {
		return x
	}
	number, _ := input.ParseNumber(text)
	return number
}

// warnOfQuotedNumbers names the variables that change, and are always numbers in quotes.
func (j *reader) warnOfQuotedNumbers() {
	const enough = 5
	var names []string
	for _, role := range j.Run.Roles {
		for _, v := range role.Vars {
			quoted, changes := v.Type == "", false
			for _, m := range role.Members {
				values := m.Column(v).Values
				quoted = quoted && !slices.ContainsFunc(values, isNoQuotedNumber)
				changes = changes || quoted && slices.ContainsFunc(values, func(x value.Value) bool {
					return value.IsSet(x) && !value.Same(x, values[0])
				})
			}
			if quoted && changes && len(names) < enough {
				names = append(names, strconv.Quote(v.Name))
			}
		}
	}
	if names != nil {
		slices.Sort(names)
		j.Warn(`%s: the numbers of %s are in quotes, so they are strings, and "10" is less than "9"; --unquote reads them as numbers`,
			j.Run.Name, strings.Join(slices.Compact(names), ", "))
	}
}

func isNoQuotedNumber(x value.Value) bool {
	return value.IsSet(x) && (x.Kind() != value.String || !value.IsNumber(unquoteNumber(x)))
}
