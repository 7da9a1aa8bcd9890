package clocked

// This file finds variables in the words of a log: "term=3 state=leader".

import (
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
)

// withoutPriority drops what GoVector puts before a message.
func withoutPriority(message string) string {
	for _, priority := range []string{"DEBUG", "INFO", "WARNING", "ERROR", "FATAL"} {
		if rest, ok := strings.CutPrefix(message, priority); ok && rest != "" && (rest[0] == ' ' || rest[0] == '-') {
			return rest[1:]
		}
	}
	return message
}

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// pairs yields each key=value and key = value of a message.
func pairs(message string) iter.Seq2[string, value.Value] {
	return func(yield func(string, value.Value) bool) {
		if !strings.Contains(message, "=") {
			return
		}
		if strings.Contains(message, "\x1b") {
			message = colourCode.ReplaceAllString(message, "")
		}
		for p := (&literalParser{text: withoutPriority(message)}); ; {
			key, length := leadingKey(p.rest())
			if length == 0 {
				length = strings.IndexAny(p.rest(), " \t\n,;([{") + 1
			}
			if length == 0 {
				return // nothing is left that a key could follow
			}
			p.at += length
			if key != "" && !yield(key, p.valueOfPair()) {
				return
			}
		}
	}
}

// leadingKey returns the key that text begins with, and where its value begins; or 0.
func leadingKey(text string) (key string, length int) {
	end := strings.IndexFunc(text, func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.N) && r != '_' && r != '.' && r != '-'
	})
	if first, _ := utf8.DecodeRuneInString(text); end <= 0 || !unicode.IsLetter(first) && first != '_' {
		return "", 0
	}
	switch rest := text[end:]; {
	case strings.HasPrefix(rest, " = "):
		return text[:end], end + len(" = ")
	case rest[0] == '=' && !strings.HasPrefix(rest, "==") && !strings.HasPrefix(rest, "=>"):
		return text[:end], end + 1
	}
	return "", 0
}

// valueOfPair reads a literal, or else a word. A comma is part of the word, as
// in 1,000 or a,b, unless a space or another pair follows it.
func (p *literalParser) valueOfPair() value.Value {
	if v, ok := p.compound(0); ok {
		return v
	}
	start, depth := p.at, 0
	for ; p.at < len(p.text); p.at++ {
		c := p.text[p.at]
		if strings.IndexByte("([{", c) >= 0 {
			depth++
		} else if strings.IndexByte(")]}", c) >= 0 {
			depth--
		}
		if depth < 0 || c == ' ' || c == '\t' || c == '\n' {
			break
		}
		if c == ',' || c == ';' {
			if _, length := leadingKey(p.text[p.at+1:]); length > 0 {
				break
			}
		}
	}
	word := strings.TrimRight(p.text[start:p.at], ",;")
	if v := scalar(strings.TrimRight(word, ".:")); v.Kind() != value.String { // the sentence's own mark
		return v
	}
	return scalar(word)
}
