package daikon_test

import (
	"testing"

	"github.com/cutmine/cutmine/internal/read/daikon"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
)

// FuzzRead looks for input that crashes the reader, or a writer after it.
func FuzzRead(f *testing.F) {
	f.Add([]byte("DECLARE\nf:::ENTER\na[]\nint[]\nint[]\n1[2]\nc\nint\nint = 1\n1\n\nppt f:::EXIT1\nvariable s\nrep-type string\n\n" +
		"f:::ENTER\na[]\n[1 2]\n1\n\nf:::EXIT1\ns\n\"x\\n\"\n1\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		readtest.ReadsOrNamesTheFile(t, daikon.Read, input.File{Path: "fuzz", Piped: text})
	})
}
