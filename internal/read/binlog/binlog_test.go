package binlog_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// format1 is a recording of examples/bank. It is never to be made again: every
// later cutmine must read it as this one does.
const format1 = "../../../trace/testdata/format1"

func TestFormat1StaysReadable(t *testing.T) {
	runs, err := trace.Read(format1)
	if err != nil {
		t.Fatal(err)
	}
	run := runs[0]
	got := fmt.Sprintf("%d run, %d events, %d messages, %d drained cuts, warnings %q;", len(runs), len(run.Order), len(run.Messages),
		readtest.CountCuts(lattice.StronglyConsistent(run)), run.Warnings)
	for _, m := range run.Roles[0].Members {
		for _, v := range m.Role.Vars {
			values := m.Column(v).Values
			got += fmt.Sprintf(" %s %s.%s: %d values to %v;", m.Name, m.Role.Name, v.Name, len(values), values[len(values)-1])
		}
	}
	if want := "1 run, 7959 events, 2696 messages, 7627 drained cuts, warnings []; north bank.balance: 913 values to 670;" +
		" east bank.balance: 914 values to 1569; west bank.balance: 856 values to 706;"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	again := readtest.Reread(t, readtest.Export(t, "jsonl", run))
	for i, m := range run.Roles[0].Members {
		if got := again.Roles[0].Members[i].Points; fmt.Sprint(got.States, got.Values) != fmt.Sprint(m.Points.States, m.Points.Values) {
			t.Errorf("the export has other program points for %s", m.Name)
		}
	}
	if !slices.Equal(again.Order, run.Order) || !slices.Equal(again.Messages, run.Messages) {
		t.Error("the export lists the events or messages in another order")
	}
}

// The logs in trace/testdata/format2 have every kind of value, a gap and a pause. They
// too are never to be made again.
func TestFormat2StaysReadable(t *testing.T) {
	runs, err := trace.Read("../../../trace/testdata/format2")
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for _, role := range runs[0].Roles {
		for _, v := range role.Vars {
			column := role.Members[0].Column(v)
			fmt.Fprintf(&got, "%s.%s: %v in the states %v, changing in %v\n", role.Name, v.Name, column.Values, column.States, column.Changing())
		}
	}
	fmt.Fprintf(&got, "gaps: %q\n", runs[0].Gaps)
	if want, _ := os.ReadFile("../../../trace/testdata/format2.txt"); got.String() != string(want) {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}

func TestAPatternLeavesLogFoldersAlone(t *testing.T) {
	if runs, err := (trace.Reader{Pattern: `\[(?<host>\w+)\] (?<clock>{.*}) (?<event>.*)`}).Read(format1); err != nil || len(runs) != 1 {
		t.Errorf("got %d runs, %v", len(runs), err)
	}
}

func TestDamagedLogs(t *testing.T) {
	clean := readtest.Files{}
	paths, _ := filepath.Glob(format1 + "/*")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		clean[strings.Split(filepath.Base(path), ".")[0]+filepath.Ext(path)] = string(data)
	}
	east := clean["east.cutmine"]
	end := int(binary.LittleEndian.Uint64([]byte(east[logformat.LengthAt:])))
	patched := func(at int, patch string) string { return east[:at] + patch + east[at+len(patch):] }
	withLength := func(n uint64) string {
		return patched(logformat.LengthAt, string(binary.LittleEndian.AppendUint64(nil, n)))
	}
	hugeText := string(binary.AppendUvarint([]byte{logformat.Text}, 1<<60))
	more := func(records string) string { return east[:end] + records + "\x00" }
	longer := withLength(uint64(end + len(hugeText)))[:end] + hugeText
	idle := string(rune(logformat.Idle))

	for name, test := range map[string]struct {
		files readtest.Files
		want  string // a part of the error or of the only warning
	}{
		"stray files": {readtest.Files{
			"out.txt": "hello", "package.json": `{"engines":{"node":"22"}}`, "core": "\x7fELF\x00\x01", "empty": "",
			"old.jsonl~": "{", "sub/notes": "hello", "east copy.cutmine": east, "unborn.cutmine": strings.Repeat("\x00", 4096)}, ""},
		"gzip":                           {readtest.Files{"east.cutmine": readtest.Zip(east)}, ""},
		"killed in a record":             {readtest.Files{"east.cutmine": more(hugeText)}, "ends in the middle of a record"},
		"a copy that is cut short":       {readtest.Files{"east.cutmine": east[:end/2]}, "ends in the middle of a record"},
		"a gzip that is cut short":       {readtest.Files{"east.cutmine": readtest.Zip(east)[:len(readtest.Zip(east))-40]}, "ends in the middle of a record"},
		"a header that lags":             {readtest.Files{"east.cutmine": more(idle + idle)}, "goes on for 2 bytes"},
		"a header that says it is empty": {readtest.Files{"east.cutmine": withLength(0)}, "east.cutmine: the header is damaged"},
		"a header with a huge length":    {readtest.Files{"east.cutmine": withLength(1<<62) + "\x00\x00"}, "east.cutmine: the record at byte"},
		"a string with a huge length":    {readtest.Files{"east.cutmine": longer}, fmt.Sprint("the record at byte ", end, " is damaged")},
		"and a kill after it":            {readtest.Files{"east.cutmine": longer + idle}, fmt.Sprint("the record at byte ", end, " is damaged")},
		"a hole in the middle":           {readtest.Files{"east.cutmine": patched(end/2, strings.Repeat("\x00", 512))}, "east.cutmine: the record at byte"},
		"no magic":                       {readtest.Files{"east.cutmine": patched(0, "x")}, "east.cutmine: the header is damaged"},
		"a newer format":                 {readtest.Files{"east.cutmine": patched(logformat.VersionAt, "\x03")}, "format version 3, and this cutmine reads up to version 2"},
		"no time of stopping":            {readtest.Files{"STOPPED": "noon"}, "STOPPED does not hold a time"},
	} {
		t.Run(name, func(t *testing.T) {
			folder := maps.Clone(clean)
			maps.Copy(folder, test.files)
			readtest.InFolder(t, folder)
			runs, err := trace.Read(".")
			if err != nil {
				if test.want == "" || !strings.Contains(err.Error(), test.want) {
					t.Errorf("got the error %v, want %q", err, test.want)
				}
				return
			}
			if w := runs[0].Warnings; len(runs) != 1 || len(w) != min(len(test.want), 1) || !strings.Contains(strings.Join(w, ""), test.want) {
				t.Errorf("got %d runs and the warnings %q, want %q", len(runs), w, test.want)
			}
			if test.want == "" && len(runs[0].Order) != 7959 {
				t.Errorf("got %d events, want them all", len(runs[0].Order))
			}
		})
	}
}
