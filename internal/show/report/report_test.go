package report

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

func contents(t *testing.T, jsonl string, invariants ...string) Contents {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(jsonl))
	if err != nil {
		t.Fatal(err)
	}
	c := Contents{Runs: []*trace.Run{run}, Mined: &infer.Report{}}
	for _, r := range infer.Check(c.Runs, invariants, infer.Options{}) {
		c.Checks = append(c.Checks, Check{Result: r})
	}
	return c
}

const twoLeaders = `
{"node":"n10","state":{"leads":true,"x":"</script>"}}
{"node":"n10","state":{"x":"<!--"},"send":"m"}
{"node":"n2","state":{"leads":false},"recv":"m"}
{"node":"n2","state":{"leads":true},"at":"vote.py:7"}
`

func TestRowsPutViolationsFirstAndPointAtTheWrites(t *testing.T) {
	const holds, violated = "always count(node, .leads) <= 2", "always forall a, b in node: a.leads => !b.leads"
	c := contents(t, twoLeaders, holds, "always nonsense", violated)
	c.Mined.Invariants = []infer.Invariant{{Text: `always forall a in node: a.x != ""`}, {Text: holds, Support: 3}}
	rows := newEncoder(c).rows()

	var got []string
	for _, r := range rows {
		got = append(got, fmt.Sprint(r.Verdict, r.Variables, r.Support))
	}
	want := []string{"violated[{node leads}] 0", "unknown[] 0", "holds[{node leads}] 3", "mined[{node x}] 0"}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	writes := map[string][3]int32{}
	for _, r := range rows[0].Counterexample.Readings {
		writes[r.Member] = [3]int32{r.Node, r.State, r.Written}
	}
	if want := (map[string][3]int32{"n2": {0, 2, 2}, "n10": {1, 2, 1}}); !maps.Equal(writes, want) {
		t.Errorf("lane, state and write: got %v, want %v", writes, want)
	}
}

func TestMinedRowsAreGroupedBySubject(t *testing.T) {
	c := contents(t, twoLeaders, "always len(node) > 0")
	c.Mined.Invariants = []infer.Invariant{
		{Text: "first", Subject: "b"}, {Text: "second", Subject: "a"}, {Text: "third", Subject: "b", Doubtful: true},
		{Text: "always len(node) > 0", Subject: "a"},
	}
	var got []string
	for _, r := range newEncoder(c).rows() {
		got = append(got, fmt.Sprintf("%s: %s %t", r.Section, r.Text, r.Doubtful))
	}
	if want := []string{": always len(node) > 0 false", "b: first false", "b: third true", "a: second false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoTextOfALogIsInTheMarkup(t *testing.T) {
	markup := func(jsonl string) []byte {
		var page bytes.Buffer
		if _, err := Write(&page, contents(t, jsonl)); err != nil {
			t.Fatal(err)
		}
		return regexp.MustCompile(`gzip">[A-Za-z0-9+/=]*<`).ReplaceAll(page.Bytes(), nil)
	}
	if !bytes.Equal(markup(twoLeaders), markup(`{"node":"<b>"}`)) {
		t.Error("two logs differ in more than their packed data")
	}
}

// replay does what page/column.js does.
func replay(c *column, texts []string, version int) map[string]string {
	entries, edit := map[string]string{}, int64(0)
	for v := range version + 1 {
		if slices.Contains(c.Fresh, int64(v)) {
			clear(entries)
		}
		for ; edit < c.Ends[v]; edit++ {
			if key := texts[c.Keys[edit]]; c.Entries[edit] == 0 {
				delete(entries, key)
			} else {
				entries[key] = texts[c.Entries[edit]]
			}
		}
	}
	return entries
}

func TestEditsRebuildEveryVersion(t *testing.T) {
	small := rapid.IntRange(0, 4)
	anyValue := rapid.OneOf(
		rapid.Just(value.Value{}),
		rapid.Map(small, func(n int) value.Value { return value.Of(n) }),
		rapid.Map(rapid.SliceOf(small), func(s []int) value.Value { return value.Of(s) }),
		rapid.Map(rapid.MapOf(small, small), func(m map[int]int) value.Value { return value.Of(m) }))
	rapid.Check(t, func(t *rapid.T) {
		versions, c, values := rapid.SliceOf(anyValue).Draw(t, "versions"), &column{}, newTexts()
		c.addEdits(versions, &trace.Var{}, values)
		for i, x := range versions {
			want := map[string]string{}
			for key, entry := range x.All() {
				want[key.String()] = entry.String()
			}
			if got := replay(c, values.list, i); !maps.Equal(got, want) {
				t.Fatalf("version %d is %v, want %v", i, got, want)
			}
		}
	})
}

func TestAShiftingQueueIsAbridgedButNeverWrong(t *testing.T) {
	const length, shifts = 500, 500
	all := make([]int, length+shifts)
	for i := range all {
		all[i] = i
	}
	var versions []value.Value
	for i := range shifts {
		versions = append(versions, value.Of(all[i:i+length]))
	}
	c, values := &column{}, newTexts()
	if c.addEdits(versions, &trace.Var{}, values); len(c.Keys) > firstAllowance+editsPerVersion*shifts {
		t.Errorf("%d edits are more than the allowance", len(c.Keys))
	}
	for i := range versions {
		entries := replay(c, values.list, i)
		if entries["0"] != fmt.Sprint(i) || entries["400"] != "" && entries["400"] != fmt.Sprint(400+i) || c.Sizes[i] != length {
			t.Fatalf("version %d has the size %d, and %v", i, c.Sizes[i], entries)
		}
	}
}

func TestSpellNamesConstantsAndStopsEarly(t *testing.T) {
	parts := []*trace.Var{{Name: "Suffrage", Constants: []trace.Constant{{Name: "Voter", Value: value.OfInt(0)}}}}
	if got, want := spell(value.Of([]map[string]int{{"ID": 0, "Suffrage": 0}}), lang.SpellerOf(&trace.Var{Parts: parts})), `[{"ID": 0, "Suffrage": Voter}]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := spell(value.Of(make([]int, 10_000)), lang.Speller{}); len(got) > longText+len("…") || !strings.HasSuffix(got, "…") {
		t.Errorf("got %s", got)
	}
}

func TestGapsAreShown(t *testing.T) {
	c := contents(t, `{"node":"n1","recording":{"deaths":["n1 died"],"gaps":[{"role":"node","var":"log","cause":"it is long","remedy":"cut it"},{"cause":"n2 left no log"}]}}`)
	want := []string{"node.log was not recorded in full: it is long; cut it", "the state was not recorded in full: n2 left no log", "n1 died"}
	if got := lacks(c.Runs[0]); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
