package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestSuiteTakesAfterItsSystem(t *testing.T) {
	systems, err := loadSystems("../../examples", []string{"raft", "raft-tests"})
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(systems, (*system).isSuite)
	suite, system := systems[i], systems[1-i]
	if len(suite.Wanted) != len(system.Wanted) || suite.module != system.dir {
		t.Errorf("the suite has %d wanted invariants, and runs in %s", len(suite.Wanted), suite.module)
	}
	suite.Tests = []string{"TestA", "TestB/x.y"}
	if got, want := suite.testArguments()[2], `-run=^TestA$|^TestB$/^x\.y$`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAFailedTryCountsAsAChangedResult(t *testing.T) {
	p, s := plan{logs: t.TempDir()}, &system{name: "s", SuiteOf: "ring", Tests: []string{"TestA"}}
	for name, sub := range map[string]string{"plain-1": "pass", "mined-1": "pass", "mined-1.failed-7": "fail", "mined-2": "skip"} {
		path := filepath.Join(p.logs, s.name, name)
		if err := os.MkdirAll(filepath.Join(p.logs, s.name, name[:len("mined-1")]), 0o700); err != nil {
			t.Fatal(err)
		}
		write(t, path+".txt", fmt.Sprintf("warning: a\n"+`{"Action":%q,"Test":"TestA/x"}`+"\n"+`{"Action":"pass","Test":"TestA"}`, sub))
	}
	got, err := p.compareResults(s)
	if err != nil || got.recorded != (share{1, 3}) || !maps.Equal(got.differing, map[string]int{"TestA/x": 2}) {
		t.Errorf("got %+v, %v", got, err)
	}
	s.Tests = []string{"TestRenamed"}
	if _, err := p.compareResults(s); err == nil {
		t.Error("a test that never ran is accepted")
	}
}

func TestNaming(t *testing.T) {
	outcomes := map[string]outcome{"TestA": {result: "fail"}, "TestA/x": {"fail", true}, "TestA/y": {result: "pass"}}
	for _, c := range []struct {
		violating []string
		right     bool
	}{
		{[]string{"TestA/x"}, true},
		{[]string{"TestA/x", "TestA"}, true},
		{[]string{"TestA/x", "TestA/y"}, false},
		{[]string{"TestA"}, false},
		{nil, false},
	} {
		var n naming
		if n.add(outcomes, c.violating); n.isRight() != c.right {
			t.Errorf("with violations in %q: %+v", c.violating, n)
		}
	}
}
