package gocmd

import (
	"slices"
	"strings"
)

// FlagValue returns the last value that flags, each one word, give to -name.
func FlagValue(flags []string, name string) string {
	for _, flag := range slices.Backward(flags) {
		if value, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), name+"="); ok {
			return value
		}
	}
	return ""
}

// flagName returns "tags" for -tags=a, and for --tags.
func flagName(flag string) string {
	name, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "=")
	return name
}

const spaces = " \t\r\n"

// SplitWords splits GOFLAGS, or the value of -exec or -toolexec, as the go
// command does: a quote counts only at the start of a word.
func SplitWords(s string) (words []string) {
	for s = strings.Trim(s, spaces); s != ""; s = strings.Trim(s, spaces) {
		ends := spaces
		if s[0] == '"' || s[0] == '\'' {
			ends, s = s[:1], s[1:]
		}
		end := strings.IndexAny(s, ends)
		if end < 0 {
			return append(words, s)
		}
		words, s = append(words, s[:end]), s[end+1:]
	}
	return words
}

// JoinWords is the inverse of SplitWords.
func JoinWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = QuoteWord(word)
	}
	return strings.Join(quoted, " ")
}

// QuoteWord returns what SplitWords reads as that one word.
func QuoteWord(word string) string {
	switch {
	case !strings.ContainsAny(word, spaces):
		return word
	case strings.Contains(word, "'"):
		return `"` + word + `"`
	}
	return "'" + word + "'"
}
