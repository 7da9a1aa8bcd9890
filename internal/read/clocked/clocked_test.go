package clocked_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
	"github.com/cutmine/cutmine/vclock"
)

// outline shows each run as its messages and each variable's values, by state.
func outline(runs []*trace.Run) string {
	var list []string
	for _, run := range runs {
		text := readtest.Edges(run)
		for _, m := range run.Roles[0].Members {
			for _, v := range m.Role.Vars {
				for i, state := range m.Column(v).States {
					text += fmt.Sprintf(" %s%d.%s=%v", m.Name, state, v.Name, m.Column(v).Values[i])
				}
			}
		}
		list = append(list, "["+strings.TrimSpace(text)+"]")
	}
	return strings.Join(list, "")
}

// dinvDump returns a line of NODEEncoded.txt that gives x.
func dinvDump(point string, clock map[string]uint64, x int) string {
	var encoded bytes.Buffer
	_ = gob.NewEncoder(&encoded).Encode(clock)
	base64, _ := json.Marshal(encoded.Bytes())
	return fmt.Sprintf(`{"Dump":[{"VarName":"x","Value":%d,"Type":"int"},{"VarName":"","Value":null,"Type":""}],"Id":%q,"VectorClock":%s}`+"\n", x, point, base64)
}

var (
	logOfA  = readtest.JSONL(`a {'a':1}`, `INFO x=1`, `a {'a':2}`, `Sending x=2`)
	logOfB  = readtest.JSONL(`b {'b':1}`, `Initialization Complete`, `b {'a':2, 'b':2}`, `Received x=3`)
	otherB  = strings.Replace(logOfB, "x=3", "x=4", 1)
	otherA  = strings.Replace(logOfA, "x=1", "x=0", 1)
	appends = " \n=== Execution #Mon Jan  2  ===\n"
	header  = `(?<host>\S*) (?<clock>{.*})\n(?<event>.*)` + "\n\n"
	oneLine = readtest.JSONL(`[a] {'a':1} up mode=1`, `[b] {'a':1,'b':1} got it`)
)

const (
	runAB          = "[a2>b2 a1.x=1 a2.x=2 b2.x=3]"
	otherAB        = "[a2>b2 a1.x=0 a2.x=2 b2.x=4]"
	oneLinePattern = `\[(?<host>\w+)\] (?<clock>{.*}) (?<event>.*)`
)

var stampedTests = []struct {
	name    string
	files   readtest.Files
	paths   string // or the folder
	reader  trace.Reader
	want    string // the outline, or a part of the error
	warning string
}{
	{name: "a folder", files: readtest.Files{"a-Log.txt": logOfA, "b-Log.txt.gz": readtest.Zip(logOfB), "notes.txt": "hello"}, want: runAB},
	{name: "files by name", files: readtest.Files{"a": logOfA, "b": logOfB}, paths: "a b", want: runAB},
	{name: "two runs by name", files: readtest.Files{"1": logOfA + logOfB, "2": otherA + otherB}, paths: "1 2", want: runAB + otherAB},
	{name: "two runs in a folder", files: readtest.Files{"1a": logOfA, "1b": logOfB, "2a": otherA, "2b": otherB}, want: runAB + otherAB, warning: "holds 2 runs"},
	{name: "two runs, shuffled", files: readtest.Files{"a1": logOfA, "a2": otherA, "b1": logOfB, "b2": otherB}, want: `cannot tell which log of "a" goes with b2`},
	{name: "two runs in a file", files: readtest.Files{"f": logOfA + logOfB + otherA}, want: `f:9: event 1 of "a" was already logged at f:1`},
	{name: "two runs under other names", files: readtest.Files{"1": logOfA + logOfB, "2": readtest.JSONL(`c {'c':1}`, ``, `d {'c':1,'d':1}`)},
		want: "[a2>b2 c1>d1 a1.x=1 a2.x=2 b2.x=3]", warning: `nothing links "a"`},
	{name: "the merged copy", files: readtest.Files{"a-Log.txt": logOfA, "all.log": header + logOfA + logOfB, "b-Log.txt": logOfB}, want: runAB},
	{name: "appended runs", files: readtest.Files{"a": appends + logOfA + appends + otherA, "b": appends + logOfB + appends + otherB}, want: runAB + otherAB},
	{name: "appended and merged", files: readtest.Files{"f": header + appends + logOfA + appends + otherA + appends + logOfB + appends + otherB}, want: runAB + otherAB},
	{name: "appended unevenly", files: readtest.Files{"a": appends + logOfA + appends + otherA, "b": appends + logOfB}, want: `a has 2 runs of "a" but b has 1 of "b"`},
	{name: "out of order", files: readtest.Files{"f": readtest.JSONL(`a {'a':2}`, `x=2`, `a {'a':1}`, `x=1`)}, want: "[a1.x=1 a2.x=2]"},
	{name: "times, and spaces in a name", files: readtest.Files{"f": readtest.JSONL(`17 my a {'my a':1}`, `x=1`, `18 7 {'7':1, 'my a':1}`, ``)}, want: "[my a1>71 my a1.x=1]"},
	{name: "a long message", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, `got {'n':1}`, `x=1`, `a {'a':2}`, ``, `a {'a':3}`, `x=2`)}, want: "[a1.x=1 a3.x=2]"},
	{name: "concurrent", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, `.`, `b {'b':1}`, `.`, `a {'a':2,'b':1}`, `.`, `b {'a':1,'b':2}`, `.`)}, want: "[a1>b2 b1>a2]"},
	{name: "a broadcast", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, `.`, `b {'a':1,'b':1}`, `.`, `c {'a':1,'c':1}`, `.`, `d {'a':1,'d':1}`, `.`)}, want: "[a1>b1 a1>c1 a1>d1]"},
	{name: "a gap", files: readtest.Files{"f": logOfA + readtest.JSONL(`a {'a':6}`, `x=6`)}, want: "[a1.x=1 a2.x=2 a3.x=6]", warning: `f:5: the clock of "a" skips from 2 to 6`},
	{name: "a circle", files: readtest.Files{"f": readtest.JSONL(`a {'a':1,'b':1}`, `.`, `b {'a':1,'b':1}`, `.`)}, want: `the event of "a" at f:1 and the event of "b" at f:3 each claim`},
	{name: "a sender without a log", files: readtest.Files{"b": logOfB}, want: "[b2.x=3]", warning: `"a", which left no log`},
	{name: "a short log", files: readtest.Files{"a": readtest.JSONL(`a {'a':1}`, `.`), "b": logOfB}, want: "[a1~b2 b2.x=3]", warning: `the log of "a" ends at its event 1`},
	{name: "killed in a record", files: readtest.Files{"a": logOfA + `a {"a":3, "b`, "b": logOfB}, want: runAB, warning: "a: the last line is cut short"},
	{name: "damage in the middle", files: readtest.Files{"f": logOfA + readtest.JSONL(`a {'a':3, 'b`, `x=3`, `a {'a':4}`)}, want: "f:5: in the clock"},
	{name: "damage at the start", files: readtest.Files{"a-Log.txt": "#!\n#!\n" + logOfA, "b-Log.txt": logOfB}, want: "a-Log.txt:1: want a node and its clock"},
	{name: "a code page", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, "x=caf\xe9")}, want: `[a1.x="caf\\xe9"]`, warning: "f:2: the text is not in UTF-8"},
	{name: "overtaken", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, `Sending`, `a {'a':2}`, `Sending`, `b {'a':2,'b':1}`, `Received`, `b {'a':2,'b':2}`, `Received`)},
		want: "[a1>b2 a2>b1]", warning: "1 overtaken"},
	{name: "words that are no guide", files: readtest.Files{"f": readtest.JSONL(`a {'a':1}`, `Sending`, `a {'a':2}`, `Calling`, `b {'a':2,'b':1}`, `Received`, `b {'a':2,'b':2}`, `Received`)},
		want: "[a2>b1]"},

	{name: "Dinv", files: readtest.Files{"a.log-Log.txt": readtest.JSONL(`a {'a':1}`, `.`, `a {'a':2}`, `Sending`), "b.log-Log.txt": logOfB,
		"aEncoded.txt": dinvDump("p", map[string]uint64{"a": 2}, 7) + dinvDump("q", map[string]uint64{"a": 2}, 8)}, want: "[a2>b2 a2.x=7 a3.x=8 b2.x=3]"},
	{name: "dumps of another run", files: readtest.Files{"a.log-Log.txt": logOfA, "aEncoded.txt": dinvDump("p", map[string]uint64{"a": 2, "b": 1}, 7)},
		want: "aEncoded.txt:1: the dump's clock is not that of event 2"},
	{name: "dumps damaged at the start", files: readtest.Files{"a.log-Log.txt": logOfA, "aEncoded.txt": dinvDump("p", map[string]uint64{"a": 1}, 7)[3:]}, want: "aEncoded.txt:1: invalid JSON"},
	{name: "renamed dumps", files: readtest.Files{"dumps": dinvDump("p", map[string]uint64{"a": 1}, 7)}, want: "NODEEncoded.txt"},
	{name: "a damaged dump", files: readtest.Files{"aEncoded.txt": `{"Dump":[],"VectorClock":"AAAA"}`}, want: `aEncoded.txt:1: "VectorClock" is not a clock`},

	{name: "a pattern", files: readtest.Files{"f": oneLine}, reader: trace.Reader{Pattern: oneLinePattern}, want: "[a1>b1 a1.mode=1]"},
	{name: "no pattern", files: readtest.Files{"f": oneLine}, paths: "f", want: "it has clocks; give --pattern"},
	{name: "the file's own pattern", files: readtest.Files{"f": oneLinePattern + "\n-- (?<trace>.*)\n-- one\n" + oneLine + "-- two\n" + oneLine}, want: "[a1>b1 a1.mode=1][a1>b1 a1.mode=1]"},
	{name: "ShiViz's default pattern", files: readtest.Files{"f": readtest.JSONL(`x=1`, `a {'a':1}`, `x=2`, `b {'a':1,'b':1}`)}, want: "[a1>b1 a1.x=1 b1.x=2]"},
	{name: "a title", files: readtest.Files{"f": "My log\n" + logOfA}, want: "f:1: the log neither begins nor ends with a clock"},
	{name: "groups, and JavaScript's syntax", files: readtest.Files{"f": `a/(1) "{\"a\":1,\"b\":0}" (a :> TRUE @@ b :> FALSE)` + "\n"},
		reader: trace.Reader{Pattern: `^(?!#)(?<host>[^]*?)\/\((?<n>\d)\)(?<absent>!)? (")(?<clock>.*)" (?<up>.*)$`}, want: `[a1.n=1 a1.up={"a": true, "b": false}]`},
	{name: "a pattern that wants a last space", files: readtest.Files{"f": `[a] {"a":1} ` + "\n"}, reader: trace.Reader{Pattern: oneLinePattern}, want: "[]"},
	{name: "a delimiter", files: readtest.Files{"f": "--\n" + oneLine + "--\n" + oneLine}, reader: trace.Reader{Pattern: oneLinePattern, Delimiter: "^--$"},
		want: "[a1>b1 a1.mode=1][a1>b1 a1.mode=1]"},
	{name: "a delimiter alone", files: readtest.Files{"f": logOfA + logOfB + "--\n" + otherA + otherB}, reader: trace.Reader{Delimiter: "^--$"}, want: runAB + otherAB},
	{name: "lines that do not match", files: readtest.Files{"f": oneLine + "\npanic\n"}, reader: trace.Reader{Pattern: oneLinePattern},
		want: "[a1>b1 a1.mode=1]", warning: "f:4: the pattern does not match this line"},
	{name: "stray files and a pattern", files: readtest.Files{"f": oneLine, "notes": "hello", "docs/notes": "hello"}, reader: trace.Reader{Pattern: oneLinePattern},
		want: "[a1>b1 a1.mode=1]", warning: "notes: the pattern matches nothing"},
	{name: "no match", files: readtest.Files{"f": logOfA}, paths: "f", reader: trace.Reader{Pattern: oneLinePattern}, want: "f: the pattern matches nothing"},
	{name: "a bad clock", files: readtest.Files{"f": oneLine + "[a] {a:2} x\n"}, reader: trace.Reader{Pattern: oneLinePattern}, want: "f:3: in the clock `{a:2}`"},
	{name: "a clock without its node", files: readtest.Files{"f": `[a] {"b":2} x`}, reader: trace.Reader{Pattern: oneLinePattern}, want: "f:1: the clock does not count"},
	{name: "a later clock without its node", files: readtest.Files{"f": "a {\"a\":1}\nx\na {\"b\":1}\ny\n"}, want: "f:3: the clock does not count the events of its own node, `a`"},
	{name: "a bad pattern", reader: trace.Reader{Pattern: `(?<host>`}, want: "the pattern: "},
	{name: "a pattern without a clock", reader: trace.Reader{Pattern: `(?<host>.*)`}, want: "no group (?<clock>...)"},
}

func TestStampedLogs(t *testing.T) {
	for _, test := range stampedTests {
		t.Run(test.name, func(t *testing.T) {
			readtest.InFolder(t, test.files)
			paths := strings.Fields(test.paths)
			if len(paths) == 0 {
				paths = []string{"."}
			}
			runs, err := test.reader.Read(paths...)
			if err != nil {
				if test.want[0] == '[' || !strings.Contains(err.Error(), test.want) {
					t.Errorf("got the error %v, want %s", err, test.want)
				}
				return
			}
			if got := outline(runs); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
			if w := runs[0].Warnings; len(w) != min(len(test.warning), 1) || !strings.Contains(strings.Join(w, ""), test.warning) {
				t.Errorf("warnings are %q, want %q", w, test.warning)
			}
			if again := readtest.Reread(t, readtest.Export(t, "jsonl", runs[0])); outline([]*trace.Run{again}) != outline(runs[:1]) ||
				!slices.Equal(again.Nodes[0].Labels, runs[0].Nodes[0].Labels) {
				t.Errorf("its export reads as %s", outline([]*trace.Run{again}))
			}
		})
	}
}

func readText(t *testing.T, r trace.Reader, text string) []*trace.Run {
	t.Helper()
	r.Stdin = strings.NewReader(text)
	runs, err := r.Read("-")
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return runs
}

func TestVariablesInMessages(t *testing.T) {
	for message, want := range map[string]string{
		`term=3 state=leader ok=True`:                `term=3 state="leader" ok=true`,
		`INFO-x=-1.5, y=<nil>; z=2.`:                 `x=-1.5 y=nil z=2`,
		`vote(from=n1,term=2) log.size = 7`:          `from="n1" term=2 log.size=7`,
		`n=1,000 peers=a,b id=007 hash=12e45 empty=`: `n="1,000" peers="a,b" id="007" hash="12e45" empty=""`,
		`say="a=1 \"b\"" 余额=18446744073709551615`:    `say="a=1 \"b\"" 余额=18446744073709551615`,
		`l=[1 2] at=[h:80 h:81] m=map[a:1 b:[]]`:     `l=[1, 2] at=["h:80", "h:81"] m={"a": 1, "b": []}`,
		`j={"k":[1,null]} p={'k': None} s={ID:1}`:    `j={"k": [1, nil]} p={"k": nil} s={"ID": 1}`,
		`q=<<[t |-> "tok"]>> open=[1 f=g(x)`:         `q=[{"t": "tok"}] open="[1" f="g(x)"`,
		"\x1b[36mterm\x1b[0m=3\x1b[0m":               `term=3`,
		`a==1 b<=2 c != 3 d=>4 GET /x?e=5&f=6`:       ``,
	} {
		got := outline(readText(t, trace.Reader{}, `a {"a":1}`+"\n"+message))
		if got = strings.ReplaceAll(got[1:len(got)-1], "a1.", ""); got != want {
			t.Errorf("%s\n got %s\nwant %s", message, got, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide := func(text string) string {
		var b []byte
		for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
			b = append(b, byte(unit), byte(unit>>8))
		}
		return string(b)
	}
	ending := func(s string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, "\n", s) }
	}
	for _, clean := range []string{
		logOfA + logOfB, header + logOfA + logOfB, oneLinePattern + "\n\n" + oneLine, readtest.JSONL(`x=1`, `a {'a':1}`, `x=2`, `b {'a':1,'b':1}`),
		readtest.JSONL(`{'node':'a','send':1,'state':{'x':'é'}}`, `{'node':'b','recv':1}`),
	} {
		want := outline(readText(t, trace.Reader{}, clean))
		for name, save := range map[string]func(string) string{
			"a byte-order mark": func(text string) string { return "\uFEFF" + text },
			"blank lines":       func(text string) string { return "\n\n" + ending("\n\n")(text) },
			"UTF-16":            wide, "gzip": readtest.Zip, "no last newline": strings.TrimSpace,
			"CRLF": ending("\r\n"), "CR": ending("\r"), "trailing spaces": ending(" \t\n"),
		} {
			runs := readText(t, trace.Reader{}, save(clean))
			if got := outline(runs); got != want || runs[0].Warnings != nil {
				t.Errorf("%q with %s: got %s and the warnings %q, want %s", clean, name, got, runs[0].Warnings, want)
			}
		}
	}
}

// Package vclock logs runs whose messages arrive in any order. The clocks hide
// many of them, yet the cuts must be those of the real messages.
func TestOvertakenMessagesKeepTheCuts(t *testing.T) {
	type letter struct {
		id, to int
		wire   []byte
	}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		var log, truth strings.Builder
		var nodes []*vclock.Node
		for i := range 3 {
			n, _ := vclock.NewNode(fmt.Sprint(i), &log)
			nodes = append(nodes, n)
			_ = n.Local("start")
			fmt.Fprintf(&truth, `{"node":%d}`+"\n", i)
		}
		var inFlight []letter
		for id := 0; id < 20 || len(inFlight) > 0; id++ {
			if from := random.IntN(3); id < 20 && (len(inFlight) == 0 || random.IntN(5) < 3) {
				wire, _ := nodes[from].PrepareSend("Sending", id)
				inFlight = append(inFlight, letter{id, (from + 1 + random.IntN(2)) % 3, wire})
				fmt.Fprintf(&truth, `{"node":%d,"send":%d}`+"\n", from, id)
				continue
			}
			i := random.IntN(len(inFlight))
			_ = nodes[inFlight[i].to].UnpackReceive("Received", inFlight[i].wire, nil)
			fmt.Fprintf(&truth, `{"node":%d,"recv":%d}`+"\n", inFlight[i].to, inFlight[i].id)
			inFlight = slices.Delete(inFlight, i, i+1)
		}
		cuts := func(run *trace.Run) string {
			return fmt.Sprint(slices.Collect(lattice.Consistent(run)), slices.Collect(lattice.StronglyConsistent(run)))
		}
		run := readText(t, trace.Reader{}, log.String())[0]
		if cuts(run) != cuts(readtest.Reread(t, truth.String())) {
			t.Fatalf("the cuts differ on\n%s", &log)
		}
		// The miner's sample depends on both orders.
		if again := readtest.Reread(t, readtest.Export(t, "jsonl", run)); !slices.Equal(again.Order, run.Order) || !slices.Equal(again.Messages, run.Messages) {
			t.Fatalf("the export lists the events or messages in another order, on\n%s", &log)
		}
	}
}

func TestFirstClockIsTooLong(t *testing.T) {
	var text strings.Builder
	text.WriteString(`a {"a":1`)
	for n := range 2000 {
		fmt.Fprintf(&text, `, "n%d":1`, n)
	}
	_, err := trace.Reader{Stdin: strings.NewReader(text.String() + "}\nx=1\n")}.Read("-")
	if err == nil || !strings.Contains(err.Error(), "stdin:1: more than 2000 nodes") {
		t.Errorf("the error is %v", err)
	}
}
