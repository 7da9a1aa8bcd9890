package jsonl_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

func TestMessages(t *testing.T) {
	for _, test := range []struct {
		name, edges, warning string
		lines                []string
	}{
		{"broadcast", "a1>b1 a1>c1 a1>d1", "", []string{
			`{'node':'b','recv':'m'}`, `{'node':'a','send':'m'}`, `{'node':'c','recv':['m']}`, `{'node':'d','recv':'m'}`}},
		{"lost and unread", "a2>", "", []string{`{'node':'a','send':1}`, `{'node':'a','send':[2,3]}`}},
		{"a number is its string", "a1>b1", "", []string{`{'node':'a','send':7}`, `{'node':'b','recv':'7'}`}},
		{"input from outside", "", "", []string{`{'node':'a','recv':'m'}`}},
		{"empty ids", "", "", []string{`{'node':'a','send':'','recv':null}`, `{'node':'a','send':'','recv':[]}`}},
		{"no id matches", "a1>", "nothing orders", []string{`{'node':'a','send':'m1'}`, `{'node':'b','recv':'M1'}`}},
		{"misspelt key", "a1>", `t:2: the key "receive"`, []string{`{'node':'a','send':'m'}`, `{'node':'b','receive':'m'}`}},
		{"torn last line", "a1>b1", "cut short", []string{`{'node':'a','send':'m'}`, `{'node':'b','recv':'m'}`, `{'node':'b','sta`}},
		{"concurrent clocks", "a1>b2 b1>a2", "", []string{
			`{'node':'a','clock':{'a':1}}`, `{'node':'b','clock':{'b':1}}`,
			`{'node':'a','clock':{'a':2,'b':1}}`, `{'node':'b','clock':{'a':1,'b':2}}`}},
		{"clocks are reduced", "a1>b1 b2>c1", "", []string{
			`{'node':'a','clock':{'a':1}}`, `{'node':'b','clock':{'a':1,'b':1}}`,
			`{'node':'b','clock':{'a':1,'b':2}}`, `{'node':'c','clock':{'a':1,'b':2,'c':1}}`}},
		{"gap", "a2~b1 a3>b2", "", []string{
			`{'node':'a','clock':{'a':1}}`, `{'node':'a','clock':{'a':3}}`, `{'node':'a','clock':{'a':6}}`,
			`{'node':'b','clock':{'a':4,'b':1}}`, `{'node':'b','clock':{'a':6,'b':2}}`}},
		{"relay without a log", "a1~b1", `"x", which left no log`, []string{
			`{'node':'a','clock':{'a':1}}`, `{'node':'b','clock':{'a':1,'x':2,'b':1}}`}},
		{"clocks beside ids", "a1>b1", "", []string{
			`{'node':'a','send':'m','clock':{'a':1}}`, `{'node':'b','recv':'m','clock':{'a':1,'b':1}}`}},
	} {
		t.Run(test.name, func(t *testing.T) {
			run := readtest.MustRead(t, test.lines...)
			if got := readtest.Edges(run); got != test.edges {
				t.Errorf("edges are %q, want %q", got, test.edges)
			}
			if len(run.Warnings) != min(len(test.warning), 1) || !strings.Contains(strings.Join(run.Warnings, ""), test.warning) {
				t.Errorf("warnings are %q, want %q", run.Warnings, test.warning)
			}
		})
	}
}

func TestStates(t *testing.T) {
	run := readtest.MustRead(t,
		`{'node':'a','state':{'n':18446744073709551615,'s':'\u00e9\n','m':{'k':[1,2.5,null]}},'at':'a.go:1'}`,
		``,
		` { 'state' : { 'n' : -9007199254740993 } , 'node' : 'a' , 'role' : 'bank' , 'unset' : 's' } `,
		`{'node':'a','recv':'x','state':{'m':{'k':[1,2.5,true]}},'at':'a.go:3'}`,
		`{'node':'b','idle':true}`, `{'node':'b'}`)
	role := run.Roles[0]
	a := role.Members[0]
	var got []string
	for state := range int32(4) {
		for _, v := range role.Vars {
			got = append(got, fmt.Sprint(a.Column(v).At(state), a.Column(v).Site(state)))
		}
	}
	want := []string{
		"unset", "unset", "unset",
		`{"k": [1, 2.5, nil]}a.go:1`, "18446744073709551615a.go:1", `"é\n"a.go:1`,
		`{"k": [1, 2.5, nil]}a.go:1`, "-9007199254740993", "unset",
		`{"k": [1, 2.5, true]}a.go:3`, "-9007199254740993", "unset",
	}
	if !slices.Equal(got, want) {
		t.Errorf("states are\n%q, want\n%q", got, want)
	}
	if got := fmt.Sprintln(role.Name, run.Roles[1].Name, a.Points.Values, run.Nodes[0].Idle, run.Nodes[1].Idle); got !=
		`bank node ["a.go:1" unset "a.go:3"] [false false true true] [false true false]`+"\n" {
		t.Errorf("roles, points and idle marks are %s", got)
	}
}

func TestBadLines(t *testing.T) {
	for text, want := range map[string]string{
		``:                                     "t: the log is empty",
		`{'state':{}}`:                         `t:1: the event names no "node"; if another key`,
		`[{'node':'a'}]`:                       "t:1: found a JSON array",
		"{\n'node':'a'}":                       "t:1: the line ends in the middle",
		`{'node':'a',}`:                        "t:1: invalid JSON: found '}' at column 13, want a key",
		`{'node':'a'} x`:                       "want the end of the line",
		`{'node':'a','state':{'x':01}}`:        "found '1'",
		`{'node':'a','state':{'x':'\q'}}`:      "escapes",
		"{'node':'caf\xe9'}":                   "UTF-8",
		`{'node':'a','state':[1]}`:             "\"state\" must be an object of variables, not `[1]`",
		`{'node':'a','send':{}}`:               `"send" must be a string or a number`,
		`{'node':'a','idle':1}`:                `"idle" must be true or false`,
		`{'node':'a','time':'noon'}`:           `"time" must be RFC 3339`,
		`{'node':'a','clock':{'a':-1}}`:        `entry for "a" must be a count`,
		`{'x':` + strings.Repeat("[", 100_000): "levels of nesting",

		"{'node':'a','role':'x'}\n{'node':'a','role':'y'}":           `t:2: "a" has the role "y" here, but "x" at t:1`,
		"{'node':'a','send':'m'}\n{'node':'b','send':'m'}":           `t:2: message "m" was already sent at t:1`,
		"{'node':'a','clock':{'a':2}}\n{'node':'a','clock':{'a':1}}": `t:2: the clock of "a" goes back from 2 to 1`,

		"{'node':'a','clock':{'a':1,'b':1}}\n{'node':'b','clock':{'a':1,'b':1}}": `the event of "a" at t:1 and the event of "b" at t:2 each claim`,
	} {
		_, err := trace.ReadJSONL("t", strings.NewReader(readtest.JSONL(text)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: error is %v, want %s", text, err, want)
		}
	}
}
