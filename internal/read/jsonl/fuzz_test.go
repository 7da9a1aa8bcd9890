package jsonl_test

import (
	"testing"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsonl"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
)

// FuzzRead looks for input that crashes the reader, or a writer after it.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"node":"a","role":"r","state":{"x":[1,{"k":"\n"}]},"send":[1],"at":"f:1","time":1,"idle":true}
{"node":"b","recv":1,"clock":{"a":1,"b":2},"members":{"m":{"vars":{"x":{"constants":{"A":1}}},"unset":"x"}}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		readtest.ReadsOrNamesTheFile(t, jsonl.Read, input.File{Path: "fuzz", Piped: text})
	})
}
