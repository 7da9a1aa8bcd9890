package clocked_test

import (
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/read/clocked"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

// FuzzStamped covers GoVector's logs, ShiViz's with their patterns, and Dinv's dumps.
func FuzzStamped(f *testing.F) {
	const dump = `{"Dump":[{"VarName":"x","Value":[1],"Type":""}],"Id":"p","VectorClock":"DX8EAQL/gAABDAEGAAAL/4AAAQRmdXp6AQ=="}`
	f.Add([]byte("fuzz {\"fuzz\":1}\nSending x=1\nfuzz {\"fuzz\":2}\nSending\n7 b {\"fuzz\":2, \"b\":1}\nReceived\nb {\"fuzz\":2,\"b\":2}\nReceived\n"), []byte(dump))
	f.Add([]byte(" \n=== Execution #1 ===\na {\"a\":1}\n\n \n=== Execution #2 ===\na {\"a\":2}\n.\n"), []byte{})
	f.Add([]byte("x=1\na {\"a\":1}\ny=2\nb {\"a\":1,\"b\":3}\n"), []byte{})
	f.Add([]byte("(?<host>\\w) (?<clock>{.*}) (?<v>.*)\n-(?<trace>.)\n-1\na {\\\"a\\\":1} <<1>>\n-2\na {\"a\":1} 2\n"), []byte{})
	clocked.ShortenMatchTimeout(f)
	f.Fuzz(func(t *testing.T, log, dumps []byte) {
		files := []input.File{{Path: "fuzz-Log.txt", Piped: log}, {Path: "fuzzEncoded.txt", Piped: dumps}}
		readtest.ReadsOrNamesTheFile(t, clocked.Read, files[:1+min(len(dumps), 1)]...)
	})
}

func TestRunawayPatternIsStopped(t *testing.T) {
	clocked.ShortenMatchTimeout(t)
	text := "a {\"a\":1}\n" + strings.Repeat("ab", 100) + "! {}\n"
	_, err := trace.Reader{Pattern: `^(?<host>(\w|\w\w|a?b?)+) (?<clock>{.*})`, Stdin: strings.NewReader(text)}.Read("-")
	if err == nil || !strings.Contains(err.Error(), "stdin:1: from here on") {
		t.Errorf("got %v", err)
	}
}
