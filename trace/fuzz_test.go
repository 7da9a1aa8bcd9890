package trace

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// FuzzRead looks for input that crashes a reader of text, or a writer after it.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"node":"a","role":"r","state":{"x":[1,{"k":"\n"}]},"send":[1],"at":"f:1","time":1,"idle":true}
{"node":"b","recv":1,"clock":{"a":1,"b":2},"members":{"m":{"vars":{"x":{"constants":{"A":1}}},"unset":"x"}}}`))
	f.Add([]byte("DECLARE\nf:::ENTER\na[]\nint[]\nint[]\n1[2]\nc\nint\nint = 1\n1\n\nppt f:::EXIT1\nvariable s\nrep-type string\n\n" +
		"f:::ENTER\na[]\n[1 2]\n1\n\nf:::EXIT1\ns\n\"x\\n\"\n1\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		readsOrNamesTheFile(t, readJSONLFiles, input{path: "fuzz", piped: text})
		readsOrNamesTheFile(t, readDaikonFiles, input{path: "fuzz", piped: text})
		if _, err := (input{path: "fuzz", piped: append([]byte{}, text...)}).format(); err != nil && !strings.HasPrefix(err.Error(), "fuzz") {
			t.Errorf("the error names no file: %v", err)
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

// exportsTheSame fails unless every writer takes the run, and JSON Lines gives it back.
func exportsTheSame(t *testing.T, run *Run) {
	t.Helper()
	var exported bytes.Buffer
	for format, w := range map[string]io.Writer{"jsonl": &exported, "dtrace": io.Discard, "shiviz": io.Discard} {
		if err := Write(w, format, run); err != nil {
			t.Fatal(err)
		}
	}
	if again, err := ReadJSONL("exported", &exported); len(run.Order) > 0 && (err != nil || len(again.Order) != len(run.Order)) {
		t.Errorf("the export does not read as the same events: %v", err)
	}
}

// readsOrNamesTheFile reads files as if they were a folder's.
func readsOrNamesTheFile(t *testing.T, read func(string, []input) ([]*Run, error), files ...input) {
	t.Helper()
	for i := range files {
		files[i].piped = append([]byte{}, files[i].piped...) // nil would mean the disk
	}
	runs, err := read("", files)
	if err != nil && !strings.Contains(err.Error(), "fuzz") {
		t.Errorf("the error names no file: %v", err)
	}
	if err == nil {
		exportsTheSame(t, runs[0])
	}
}

// FuzzStamped covers GoVector's logs, ShiViz's with their patterns, and Dinv's dumps.
func FuzzStamped(f *testing.F) {
	const dump = `{"Dump":[{"VarName":"x","Value":[1],"Type":""}],"Id":"p","VectorClock":"DX8EAQL/gAABDAEGAAAL/4AAAQRmdXp6AQ=="}`
	f.Add([]byte("fuzz {\"fuzz\":1}\nSending x=1\nfuzz {\"fuzz\":2}\nSending\n7 b {\"fuzz\":2, \"b\":1}\nReceived\nb {\"fuzz\":2,\"b\":2}\nReceived\n"), []byte(dump))
	f.Add([]byte(" \n=== Execution #1 ===\na {\"a\":1}\n\n \n=== Execution #2 ===\na {\"a\":2}\n.\n"), []byte{})
	f.Add([]byte("x=1\na {\"a\":1}\ny=2\nb {\"a\":1,\"b\":3}\n"), []byte{})
	f.Add([]byte("(?<host>\\w) (?<clock>{.*}) (?<v>.*)\n-(?<trace>.)\n-1\na {\\\"a\\\":1} <<1>>\n-2\na {\"a\":1} 2\n"), []byte{})
	usual := matchTimeout
	matchTimeout = 50 * time.Millisecond
	f.Cleanup(func() { matchTimeout = usual })
	f.Fuzz(func(t *testing.T, log, dumps []byte) {
		files := []input{{path: "fuzz-Log.txt", piped: log}, {path: "fuzzEncoded.txt", piped: dumps}}
		readsOrNamesTheFile(t, readStampedFiles, files[:1+min(len(dumps), 1)]...)
	})
}

// FuzzPairs holds that a value, once printed, reads as itself.
func FuzzPairs(f *testing.F) {
	f.Add(`x=1, y = "a\n" l=[1 2.5] m=map[a:{b:<nil>}] t=(n1 :> <<[k |-> TRUE]>> @@ n2 :> {})`)
	f.Fuzz(func(t *testing.T, message string) {
		if !utf8.ValidString(message) {
			return
		}
		for _, val := range pairs(message) {
			printed := val.String()
			if again := maps.Collect(pairs("x=" + printed)); len(again) != 1 || again["x"].String() != printed && !strings.Contains(printed, "Inf") {
				t.Errorf("%s reads as %v", printed, again)
			}
		}
	})
}

// FuzzLog gives the binary log's reader the records of two processes.
func FuzzLog(f *testing.F) {
	paths, _ := filepath.Glob("testdata/format1/*" + logformat.Suffix)
	var starts [][]byte
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		starts = append(starts, data[logformat.HeaderSize:1200])
	}
	f.Add(starts[0], starts[1])
	f.Add(starts[2], []byte{logformat.Process, 1, 'n', 0, 0, 1, 1, 1, 1, logformat.BeginTest, 1, 'T', logformat.Token, 1,
		logformat.Socket, logformat.Packets, 1, 0, 0, logformat.SendTo, 1, 7, 0, logformat.Tick, 1, logformat.Clock, 1, 1, 1, 1, 1,
		logformat.Datagram, 1, 7, 0, logformat.EndTest, 1, logformat.Exit})
	f.Fuzz(func(t *testing.T, first, second []byte) {
		header := make([]byte, logformat.HeaderSize)
		copy(header, logformat.Magic)
		header[logformat.VersionAt], header[logformat.LengthAt+3] = logformat.Version, 1 // a length that lets the last record be torn
		readsOrNamesTheFile(t, readLogs, input{path: "fuzz1", piped: slices.Concat(header, first)}, input{path: "fuzz2", piped: slices.Concat(header, second)})
	})
}

func TestRunawayPatternIsStopped(t *testing.T) {
	defer func(usual time.Duration) { matchTimeout = usual }(matchTimeout)
	matchTimeout = 50 * time.Millisecond
	text := "a {\"a\":1}\n" + strings.Repeat("ab", 100) + "! {}\n"
	_, err := Reader{Pattern: `^(?<host>(\w|\w\w|a?b?)+) (?<clock>{.*})`, Stdin: strings.NewReader(text)}.Read("-")
	if err == nil || !strings.Contains(err.Error(), "stdin:1: from here on") {
		t.Errorf("got %v", err)
	}
}
