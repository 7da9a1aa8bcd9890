package instrument_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// describeAccounts lists each member's balances. A star marks the run's last, and one
// that another test wrote has that test's name.
func describeAccounts(t *testing.T, run *trace.Run) string {
	t.Helper()
	own, _ := model.TestOf(run)
	role, text := roleOf(t, run, "Account"), own.Name+":"
	for _, m := range role.Members {
		text += " " + value.Text(m.Column(model.EnsureVar(role, "name")).Values[0])
		c := m.Column(model.EnsureVar(role, "balance"))
		for i, balance := range c.Values {
			if !value.IsSet(balance) {
				continue
			}
			text += fmt.Sprint(" ", balance)
			e := trace.Event{Node: m.Node, State: c.States[i]}
			if model.IsInherited(run, e) {
				text += "(found)"
			}
			if doer := model.TestAt(run, e); doer != own {
				text += "(" + doer.Name + ")"
			}
			if i == c.Index(model.LastState(run, run.Nodes[m.Node])) {
				text += "*"
			}
		}
	}
	return text
}

func TestFixturesAreSeenInTheTestsThatUseThem(t *testing.T) {
	t.Parallel()
	cfg := instrument.Config{Dir: "testdata/fixtures", Patterns: []string{"."}, Tests: true, Watch: []string{"fixtures.Account"}}
	start := time.Now()
	runs, err := trace.Read(recordTests(t, cfg, "-count=2"))
	if err != nil {
		t.Fatal(err)
	}
	var first, second []string
	for _, run := range runs {
		test, _ := model.TestOf(run)
		if !strings.HasSuffix(test.Package, "/testdata/fixtures") {
			t.Errorf("%s is of the package %q", run.Name, test.Package)
		}
		if end := time.Unix(0, run.End()); end.Before(start.Add(-time.Second)) || end.After(time.Now().Add(time.Second)) {
			t.Errorf("%s ends at %v", run.Name, end)
		}
		if test.Round == 0 {
			first = append(first, describeAccounts(t, run))
		} else {
			second = append(second, describeAccounts(t, run))
		}
	}
	slices.Sort(first)
	want := []string{
		": main 0 5(TestOfMain) 10(TestOfMain)* -990",
		"TestBubble: bubble 0 1 2* -998",
		"TestHelper: helped 0 4* -996",
		"TestHelperAndMore: helped 0 4 -996* later 0 1*",
		"TestMaker: private 0 1* served 0 1*",
		"TestOfMain: main 0(found) 5*",
		"TestParent/again: a 1(found) 3* b 0(found)*",
		"TestParent/apart: own 0 7*",
		"TestParent/uses: a 0(found) 1* b 0(found)*",
		"TestParent: a 0 1(TestParent/uses) 3(TestParent/again)* -997 b 0* -1000",
		"TestTable/x: x 0 3*",
		"TestTable/y: y 0 3*",
		"TestUser: served 1(found) 3*",
	}
	if !slices.Equal(first, want) {
		t.Errorf("got the runs\n%s\nwant\n%s", strings.Join(first, "\n"), strings.Join(want, "\n"))
	}
	if len(second) != len(want)-1 || !slices.Contains(second, "TestUser: served 4(found) 6*") {
		t.Errorf("the second round has the runs\n%s", strings.Join(second, "\n"))
	}
}
