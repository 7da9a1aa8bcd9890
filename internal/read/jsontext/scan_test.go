package jsontext

import (
	"bytes"
	"encoding/json"
	"testing"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
)

// FuzzJSONScanner holds the scanner to what the standard library accepts.
func FuzzJSONScanner(f *testing.F) {
	for _, seed := range []string{`{"a":[1,-2.5e+3,"\u00e9",true,null],"b":{}}`, `[1,]`, `01`, `"\x"`, `{"a" 1}`, `1.`, `[1 2]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		// It also takes NaN, Infinity and control characters, and gets no line breaks.
		if !utf8.Valid(text) || len(text) > input.MaxJSONDepth || bytes.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 'N' || r == 'I' }) {
			return
		}
		s := Scan(text)
		scanned := s.Value()
		if s.Peek(); (s.Err == nil && s.pos == len(text)) != json.Valid(text) {
			t.Errorf("scanning %q: error %v at %d", text, s.Err, s.pos)
		} else if s.Err == nil {
			new(Decoder).Decode(scanned, value.Value{})
		}
	})
}
