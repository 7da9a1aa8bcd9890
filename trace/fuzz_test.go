package trace

import (
	"bytes"
	"encoding/json"
	"io"
	"testing"
	"unicode/utf8"
)

// FuzzRead looks for input that crashes a reader of text, or a writer after it.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"node":"a","role":"r","state":{"x":[1,{"k":"\n"}]},"send":[1],"at":"f:1","time":1,"idle":true}
{"node":"b","recv":1,"clock":{"a":1,"b":2},"members":{"m":{"vars":{"x":{"constants":{"A":1}}},"unset":"x"}}}`))
	f.Add([]byte("DECLARE\nf:::ENTER\na[]\nint[]\nint[]\n1[2]\nc\nint\nint = 1\n1\n\nppt f:::EXIT1\nvariable s\nrep-type string\n\n" +
		"f:::ENTER\na[]\n[1 2]\n1\n\nf:::EXIT1\ns\n\"x\\n\"\n1\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, read := range []func(string, []input) ([]*Run, error){readJSONLFiles, readDaikonFiles} {
			runs, err := read("", []input{{path: "fuzz", piped: append([]byte{}, text...)}})
			if err != nil {
				continue
			}
			var exported bytes.Buffer
			for format, w := range map[string]io.Writer{"jsonl": &exported, "dtrace": io.Discard, "shiviz": io.Discard} {
				if err := Write(w, format, runs[0]); err != nil {
					t.Fatal(err)
				}
			}
			if again, err := ReadJSONL("exported", &exported); err != nil || len(again.Order) != len(runs[0].Order) {
				t.Errorf("the export does not read as the same events: %v", err)
			}
		}
	})
}

// FuzzJSONScanner holds the scanner to what the standard library accepts.
func FuzzJSONScanner(f *testing.F) {
	for _, seed := range []string{`{"a":[1,-2.5e+3,"\u00e9",true,null],"b":{}}`, `[1,]`, `01`, `"\x"`, `{"a" 1}`, `1.`, `[1 2]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		// It also takes NaN, Infinity and control characters, and gets no line breaks.
		if !utf8.Valid(text) || len(text) > maxJSONDepth || bytes.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 'N' || r == 'I' }) {
			return
		}
		s := jsonScanner{text: text}
		value := s.value()
		if s.peek(); (s.err == nil && s.pos == len(text)) != json.Valid(text) {
			t.Errorf("scanning %q: error %v at %d", text, s.err, s.pos)
		} else if s.err == nil {
			new(textCache).decodeJSON(value, Value{})
		}
	})
}
