package infer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

func readLines(t *testing.T, lines ...string) []*trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(strings.Join(lines, "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return []*trace.Run{run}
}

// Of a variable with many versions only every other is opened, and here each of those is null.
func TestAMapBetweenNulls(t *testing.T) {
	var lines []string
	for node := range 2 {
		lines = append(lines, fmt.Sprintf(`{"node":"n%d","state":{"id":%[1]d,"pending":null}}`, node+1))
		for request := range 1500 {
			lines = append(lines,
				fmt.Sprintf(`{"node":"n%d","state":{"pending":{"request":%d}}}`, node+1, request),
				fmt.Sprintf(`{"node":"n%d","state":{"pending":null}}`, node+1))
		}
	}
	if _, err := infer.Mine(readLines(t, lines...), infer.Options{}); err != nil {
		t.Error(err)
	}
}

// This would not end if each level doubled the work.
func TestDeeplyNestedRecords(t *testing.T) {
	const depth = 150
	line := `{"node":"a","state":{"x":` + strings.Repeat(`{"next":`, depth) + "1" + strings.Repeat("}", depth+2)
	if _, err := infer.Mine(readLines(t, line), infer.Options{}); err != nil {
		t.Error(err)
	}
}

func TestAVariableNamedLikeARole(t *testing.T) {
	runs := readLines(t, `{"node":"n1","role":"r","state":{"b":[1,2,3]}}`, `{"node":"n2","role":"a.b","state":{"x":1}}`)
	for _, r := range infer.Check(runs, []string{"always forall a in r: len(a.b) == 3", "always len(a.b) == 1"}, infer.Options{}) {
		if r.Verdict != infer.Holds {
			t.Errorf("%s is %s: %v", r.Text, r.Verdict, r.Err)
		}
	}
}

func TestNoRowNamesAStringThatIsNotUTF8(t *testing.T) {
	mined := func(text string) int {
		var lines []string
		for i := range 40 {
			lines = append(lines, fmt.Sprintf(`{"node":"a","vars":{"x":{"tagged":true}},"state":{"x":%s}}`, []string{text, `"other"`}[i%2]))
		}
		report, err := infer.Mine(readLines(t, lines...), infer.Options{All: true})
		if err != nil {
			t.Fatal(err)
		}
		return strings.Count(fmt.Sprint(report.Invariants), "a.x in [")
	}
	if plain, raw := mined(`"plain"`), mined(`{"#bytes":"8Q=="}`); plain == 0 || raw > 0 {
		t.Errorf("the values are listed %d times with a plain string, and %d times without", plain, raw)
	}
}
