package jsonl_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/read"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
)

func readLines(options read.Options, lines ...string) (*model.Run, error) {
	options.Stdin = strings.NewReader(readtest.JSONL(lines...))
	runs, err := read.Paths([]string{"-"}, options)
	if err != nil {
		return nil, err
	}
	return runs[0], nil
}

// lastState shows how the first member ends, and then the run's warnings.
func lastState(run *model.Run) string {
	m := run.Roles[0].Members[0]
	n := run.Nodes[m.Node]
	last := int32(n.Len())
	words := []string{m.Role.Name, m.Name}
	for _, v := range m.Role.Vars {
		words = append(words, strings.TrimSuffix(fmt.Sprintf("%s=%v@%s", v.Name, m.Column(v).At(last), m.Column(v).Site(last)), "@"))
	}
	if n.Times != nil {
		words = append(words, time.Unix(0, n.Times[last]).UTC().Format("15:04:05.999"))
	}
	words = append(words, model.Label(n, last), readtest.Edges(run))
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ") + "; " + strings.Join(run.Warnings, "; ")
}

func TestLoggers(t *testing.T) {
	for _, test := range []struct {
		name    string
		options read.Options
		lines   []string
		want    string // which may stop short of the end of a warning or an error
	}{
		{name: "slog", want: `node a state="leader"@/s/v.go:7 term=1@/s/v.go:7 09:00:00.125 won; `, lines: []string{
			`{'time':'2026-03-01T10:00:00.125+01:00','level':'INFO','source':{'function':'f','file':'/s/v.go','line':7},'msg':'won','node':'a','state':'leader','term':1}`}},
		{name: "zap", want: `node a term=1@s/v.go:7 time="3ms"@s/v.go:7 09:00:01.125 won; stdin:1: left out 12 lines without a "node"`, lines: []string{
			strings.Repeat("{'level':'info','ts':1772355600.125,'msg':'starting','send':{},'role':[]}\n", 11) + "panic: oh",
			`{'level':'info','ts':1772355601.125,'logger':'raft','caller':'s/v.go:7','msg':'won','node':'a','term':1,'time':'3ms','stacktrace':'f'}`}},
		{name: "logrus", want: `node a term=1@v.go:7 09:00:00 won; `, lines: []string{
			`{'file':'v.go:7','func':'f','level':'info','msg':'won','node':'a','term':1,'time':'2026-03-01T09:00:00Z'}`}},
		{name: "zerolog", options: read.Options{NodeKey: "id"}, want: `node 7 file="wal" node="b" vote=nil 09:00:00 won; `, lines: []string{
			`{'level':'info','id':7,'file':'wal','node':'b','vote':null,'time':1772355600,'message':'won'}`}},
		{name: "no key names the node", want: `stdin: no line has the key "node"; give --node-key`, lines: []string{`{'level':'info','id':7}`}},
		{name: "our keys as variables", want: `node a after="5s" clock=7 idle=3 members={"b": 1} x; `, lines: []string{
			`{'msg':'x','node':'a','after':'5s','clock':7,'idle':3,'members':{'b':1}}`}},
		{name: "our keys as ours", want: `bank a n=1 x a1>b1; `, lines: []string{
			`{'msg':'x','node':'a','role':'bank','n':1,'send':'m'}`, `{'msg':'x','node':'b','role':'shop','recv':'m'}`}},
		{name: "a role that changes", want: `node a role="leader" x; stdin: a node's "role" changes`, lines: []string{
			`{'msg':'x','node':'a','role':'follower'}`, `{'msg':'x','node':'a','role':'leader'}`}},
		{name: "flat without a logger", want: `node a level=3 n=1; stdin:1: the key "level" and any others`, lines: []string{`{'node':'a','level':3,'n':1}`}},
		{name: "a late state object", want: `node a n=1; stdin:1: the key "pid" is not part of the format, and is ignored`, lines: []string{
			`{'node':'a','pid':9,'ts':1772355600}`, `{'node':'a','state':{'n':1}}`}},
		{name: "a logger with state objects", want: `node a n=1 09:00:00 x; stdin:2: left out 1 line`, lines: []string{
			`{'level':'info','ts':1772355600,'msg':'x','node':'a','state':{'n':1}}`, `{'msg':'listening','port':1}`}},
		{name: "a damaged event", want: `stdin:2: invalid JSON`, lines: []string{`{'msg':'x','node':'a'}`, `sg':'x','node':'a'}`}},
		{name: "numbers in quotes", want: `node a id="7" n="10"; stdin: the numbers of "n" are in quotes`, lines: []string{
			`{'node':'a','state':{'id':'7','n':'9'}}`, `{'node':'a','state':{'n':'10'}}`}},
		{name: "unquoted", options: read.Options{Unquote: true}, want: `node a e="" id="007" n=-1.5; `, lines: []string{
			`{'node':'a','state':{'e':'','id':'007','n':'9'}}`, `{'node':'a','state':{'n':'-1.5'}}`}},
	} {
		run, err := readLines(test.options, test.lines...)
		got := fmt.Sprint(err)
		if err == nil {
			got = lastState(run)
		}
		if !strings.HasPrefix(got, test.want) || strings.HasSuffix(test.want, "; ") && got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.name, got, test.want)
		}
	}
}

func TestSpellingsOfTime(t *testing.T) {
	const second = 1772355600_000_000_000
	for want, texts := range map[int64][]string{
		second: {
			`1772355600`, `1772355600.0`, `1772355600000`, `1772355600000000`, `1772355600000000000`, `1.7723556e9`, `'1772355600'`,
			`'2026-03-01T09:00:00'`, `'2026-03-01t09:00:00z'`, `'2026-03-01 10:00:00+01'`, `'2026-03-01 10:00:00 +01:00'`, `'2026/03/01 09:00:00'`,
			`'20260301T090000Z'`, `'Sun, 01 Mar 2026 09:00:00 GMT'`, `'Sun Mar  1 09:00:00 UTC 2026'`, `'01/Mar/2026:10:00:00 +0100'`,
		},
		second + 123_456_000: {
			`1772355600.123456`, `1772355600123.456`, `1.772355600123456e+09`, `'2026-03-01 09:00:00,123456'`,
			`'2026-03-01T10:00:00.123456+0100'`, `'2026-03-01 10:00:00.123456 +0100 CET m=+0.5'`,
		},
	} {
		for _, text := range texts {
			run, err := readLines(read.Options{}, `{'node':'a','time':`+text+`}`)
			if err != nil {
				t.Error(err)
			} else if got := run.Nodes[0].Times[1]; got != want {
				t.Errorf("%s is %d, want %d", text, got, want)
			}
		}
	}
}

func TestUnitsOfTime(t *testing.T) {
	for _, test := range []struct {
		times string
		unit  time.Duration
		want  string
	}{
		{"0 1500000000 1500000001", 0, "[1 1500000000 1500000001] [stdin: the times are not all Unix times"},
		{"1300000000 2000000000", 0, "[1300000000 2000000000] [stdin: the times are not"},
		{"0 0", 0, "[] []"},
		{"5 0", 0, "[5 0] [stdin: the times are not"},
		{"1772355600 0 1772355601000", 0, "[1772355600000000000 0 1772355601000000000] []"},
		{"0 1772355600000000000", 0, "[0 1772355600000000000] []"},
		{"'1970-01-01T00:00:00Z' '1970-01-01T00:00:01.5Z'", 0, "[1 1500000000] []"},
		{"'2026-03-01T09:00:00' '2026-03-01T09:00:01Z'", 0, "[1772355600000000000 1772355601000000000] [stdin: only some of the times have a zone"},
		{"-0.5 2", time.Millisecond, "[-500000 2000000] []"},
		{"1772355600", time.Nanosecond, "[1772355600] []"},
		{"0 1.5", 0, "stdin:2: \"time\" is `1.5`, which is no Unix time, so its unit is not known; give --time-unit"},
		{"1772355600000", time.Second, "stdin:1: \"time\" is `1772355600000`, which is too large"},
		{"'01/03/2026'", 0, `stdin:1: "time" must be`},
		{"NaN", 0, `stdin:1: "time" must be`},
		{"1e999", 0, `stdin:1: "time" must be`},
	} {
		var lines []string
		for text := range strings.FieldsSeq(test.times) {
			lines = append(lines, `{'node':'a','time':`+text+`}`)
		}
		run, err := readLines(read.Options{TimeUnit: test.unit}, lines...)
		got := fmt.Sprint(err)
		if err == nil {
			times := run.Nodes[0].Times
			got = fmt.Sprint(times[min(1, len(times)):], append(run.Warnings, model.WarningsOfClocks(run)...))
		}
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%s:\n got %s\nwant %s", test.times, got, test.want)
		}
	}
}

func TestOrderOfKeys(t *testing.T) {
	forward := readtest.MustRead(t, `{'node':'a','role':'bank','state':{'sent':0,'received':1},'send':'m'}`)
	backward := readtest.MustRead(t, `{'send':'m','state':{'received':1,'sent':0},'role':'bank','node':'a'}`)
	if got, want := readtest.Export(t, "jsonl", backward), readtest.Export(t, "jsonl", forward); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
