package jsonl_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/trace"
)

func TestJSONLRoundTrip(t *testing.T) {
	extended := readtest.MustRead(t,
		`{'node':'p','deferred':true,'time':5,'send':1,'unread':true,'members':{`+
			`'r1':{'role':'r','state':{'mode':1,'peers':{'7':{'x':[1e999,-1e999,NaN,0.5,'\u0001\'<']}}},'at':'r.go:1','changing':{'peers':true},`+
			`'vars':{'mode':{'type':'Mode','unsigned':true,'constants':{'On':1,'Off':0}},'peers':{'numberKeys':true}}},`+
			`'r2':{'role':'r','state':{'mode':0},'changing':{'mode':true},'site':'r.go:2'}}}`,
		`{'node':'p','time':6,'send':2,'members':{'r1':{'unset':'mode','at':'','changing':{'peers':false}}}}`,
		`{'node':'client','time':7,'after':2,'members':{}}`,
		`{'node':'q','time':8,'state':{'n':18446744073709551615},'at':'q.go:1','send':3,'unread':false}`)
	for _, want := range []string{"p1> p2~client1", `{(7): {"x": [+Inf, -Inf, NaN, 0.5, "\x01\"<"]}}`, "[{Off 0} {On 1}] true", "(Mode): 1 unset", "true [[1 2]] r.go:2", "[[1 1]]", "r2 r [] []"} {
		if !strings.Contains(readtest.Everything(extended), want) {
			t.Errorf("no %s in\n%s", want, readtest.Everything(extended))
		}
	}
	runs := []*trace.Run{extended}
	for _, p := range sim.Protocols {
		runs = append(runs, readtest.Simulate(t, p))
	}
	for _, run := range runs {
		if got, want := readtest.Everything(readtest.Reread(t, readtest.Export(t, "jsonl", run))), readtest.Everything(run); got != want {
			t.Errorf("got\n%.3000s\nwant\n%.3000s", got, want)
		}
	}
}

// structs shows which maps within v are structs, and which fields are embedded.
func structs(v trace.Value) string {
	var parts []string
	for key, entry := range v.All() {
		name := strings.Trim(key.String(), `"`)
		if value.IsEmbedded(key) {
			name = "*" + name
		}
		parts = append(parts, name+structs(entry))
	}
	switch {
	case value.IsRecord(v):
		return fmt.Sprint("struct", parts)
	case value.IsCollection(v):
		return fmt.Sprint(parts)
	}
	return ""
}

func TestJSONLKeepsWhatARecordingKnows(t *testing.T) {
	first := readtest.MustRead(t,
		`{'node':'a','time':5,'deferred':true,'idle':true,'idleAt':6,'recording':{'gaps':[{'role':'node','var':'log','cause':'full','remedy':'raise it'}]},`+
			`'vars':{'never':{},'In.x':{'alias':'x'},'log':{'records':[{'fields':['H','t'],'embedded':['H']},{'fields':['id']}]}},`+
			`'state':{'In.x':1,'log':[{'H':{'id':1},'t':{'k':1}},{'H':null,'t':{}}]}}`,
		`{'node':'a','time':9,'state':{'log':[{'H':{'id':1},'t':{'j':{'id':2}}}],'plain':{'id':1}}}`,
		`{'node':'b','time':8,'recording':{'deaths':['b died'],'stopped':20,'ownClocks':true}}`)
	for _, run := range []*trace.Run{first, readtest.Reread(t, readtest.Export(t, "jsonl", first))} {
		var got []string
		for _, v := range run.Roles[0].Vars {
			got = append(got, v.Name+"/"+v.Alias)
			for _, x := range run.Nodes[0].Members[0].Column(v).Values {
				got = append(got, structs(x))
			}
		}
		trusted, err := run.TrustClocks(0)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprint(run.Gaps, run.Deaths, run.End(), run.Observed, trusted.Messages))
		want := []string{
			"never/", "In.x/x", "", "log/", "[0struct[*Hstruct[id] t[k]] 1struct[*H t[]]]", "[0struct[*Hstruct[id] t[jstruct[id]]]]", "plain/", "[id]",
			"[{node log full raise it}] [b died] 20 false [{{1 1} {0 2} true} {{0 1} {1 1} true}]",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got\n%q, want\n%q", got, want)
		}
	}
}

func TestJSONLKeepsAnyKeyAndAnyString(t *testing.T) {
	for text, want := range map[string]string{
		`[{'#bytes':'8Q=='}]`:                                `["\xf1"]`,
		`{'#entries':[[{'#bytes':'8Q=='},1]]}`:               `{"\xf1": 1}`,
		`{'#entries':[[true,1],[{'A':1},[2]]]}`:              `{(true): 1, ({"A": 1}): [2]}`,
		`{'#entries':[[1,{'7':0}]]}`:                         `{(1): {"7": 0}}`,
		`{'#entries':[[null,{'#entries':[['#bytes','']]}]]}`: `{(nil): {"#bytes": ""}}`,
		`{'#entries':[[1]]}`:                                 `{"#entries": [[1]]}`,
	} {
		first := readtest.MustRead(t, `{'node':'a','vars':{'x':{'tagged':true}},'state':{'x':`+text+`}}`)
		for _, run := range []*trace.Run{first, readtest.Reread(t, readtest.Export(t, "jsonl", first))} {
			if got := run.Nodes[0].Members[0].Column(run.Roles[0].Vars[0]).At(1).String(); got != want {
				t.Errorf("%s: got %s, want %s", text, got, want)
			}
		}
	}
}
