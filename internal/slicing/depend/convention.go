package depend

// This file knows the conventions of Go's libraries. A function of another module has no
// body here, so what it does to its arguments is told by the verb that its name begins
// with, as in io.ReadFull or json.Unmarshal. The program's own names are never read.

import (
	"slices"
	"strings"
	"unicode"
)

// Verbs is a list of the first words of functions, in lower case.
type Verbs []string

// Has reports whether c's callee begins with one of the verbs.
func (v Verbs) Has(c *ExternalCall) bool { return slices.Contains(v, c.Verb) }

var (
	// Methods that leave their receiver as it was.
	observers = Verbs(strings.Fields(`after before bytes clone cmp compare contains deadline done equal err error
		format get has is len load local lock lookup marshal peek range remote size string unlock r value wait
		front back next prev ascend descend min max sign int64 uint64 text keys values all`))
	// Functions that change their first argument.
	fillers = Verbs(strings.Fields(`copy delete encode fix fprint fprintf fprintln init insert ints merge pop push
		put remove reverse slice sort stable strings write`))

	// Decoders fill in their last argument.
	Decoders = Verbs(strings.Fields(`decode unmarshal read recv receive scan sscan sscanf sscanln fscan fscanf
		fscanln bind should`))
	// Encoders see every field of a struct that they are given.
	Encoders = Verbs{"encode", "marshal", "write"}
)

// verbOf returns the first word of a function's name, in lower case.
func verbOf(name string) string {
	letters := []rune(name)
	for i := 1; i < len(letters); i++ {
		// The last of several capitals begins a word, as in RLock.
		beforeLower := i+1 < len(letters) && unicode.IsLower(letters[i+1])
		if unicode.IsUpper(letters[i]) && (!unicode.IsUpper(letters[i-1]) || beforeLower) {
			return strings.ToLower(string(letters[:i]))
		}
	}
	return strings.ToLower(name)
}
