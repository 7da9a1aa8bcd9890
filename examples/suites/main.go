// Suites checks that cutmine does no harm. It runs the tests of some real
// libraries plain and then recorded, and reports each test whose result differs.
//
// The tests run in a network namespace that has only loopback, so this needs
// Linux, unshare and ip.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// A suite is the tests of one module, at the version that go.mod names.
type suite struct {
	module string
	skip   string // the tests that ask a name server
}

var suites = []suite{
	{module: "go.etcd.io/raft/v3"},
	{module: "github.com/hashicorp/memberlist", skip: "ResolveAddr"},
	{module: "github.com/golang/groupcache"},
}

var (
	cutmine = flag.String("cutmine", "cutmine", "the `command` to test")
	race    = flag.Bool("race", false, "run every test with the race detector")
	only    = flag.String("only", "", "run the suites whose module has this `text` in its path")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	harmed := false
	for _, s := range suites {
		if strings.Contains(s.module, *only) {
			same, err := s.compare()
			if err != nil {
				log.Fatalf("%s: %v", s.module, err)
			}
			harmed = harmed || !same
		}
	}
	if harmed {
		os.Exit(1)
	}
}

// compare reports whether the suite's results are the same however it is recorded.
func (s suite) compare() (same bool, err error) {
	// Nothing can be downloaded from within the namespace.
	if out, err := exec.Command("go", "list", "-deps", "-test", s.module+"/...").CombinedOutput(); err != nil {
		return false, fmt.Errorf("%w\n%s", err, out)
	}
	plain, err := s.run("plain", nil, "")
	if err != nil {
		return false, err
	}
	same = true
	for _, mode := range []struct {
		name  string
		flags []string
	}{{"sliced", []string{"--watch", s.module}}, {"auto", []string{"--watch", s.module, "--auto"}}} {
		recorded, err := s.run(mode.name, mode.flags, "")
		if err != nil {
			return false, err
		}
		differing := plain.differences(recorded)
		// Tests that depend on timing fail now and then, with or without cutmine.
		for try := 0; try < 2 && len(differing) > 0; try++ {
			fmt.Printf("trying again: %q\n", differing)
			pattern := topLevel(differing)
			a, errPlain := s.run("plain again", nil, pattern)
			b, errRecorded := s.run(mode.name+" again", mode.flags, pattern)
			if err := errors.Join(errPlain, errRecorded); err != nil {
				return false, err
			}
			differing = a.differences(b)
		}
		for _, test := range differing {
			fmt.Printf("DIFFERS %s: %q when plain, %q when %s\n", test, plain[test], recorded[test], mode.name)
			same = false
		}
	}
	return same, nil
}

// results holds "pass", "fail", "skip" or "race" by package and test.
type results map[string]string

// run runs the tests that match pattern, under cutmine if it is given flags.
func (s suite) run(mode string, flags []string, pattern string) (results, error) {
	logs, err := os.MkdirTemp("", "suites")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(logs)
	command := []string{"go", "test", "-json", "-count=1", "-timeout=20m", fmt.Sprint("-race=", *race), "-run=" + pattern, "-skip=" + s.skip, s.module + "/..."}
	if flags != nil {
		command = slices.Concat([]string{*cutmine, "run", "--no-analyze", "--logs", logs}, flags, []string{"--"}, command)
	}
	cmd := exec.Command("unshare", append([]string{"--map-root-user", "--net", "sh", "-c", `ip link set lo up && exec "$@"`, "sh"}, command...)...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	start := time.Now()
	out, err := cmd.Output() // it fails if a test does

	r, counts := parse(out), map[string]int{}
	for test, result := range r {
		if !strings.HasSuffix(test, " ") {
			counts[result]++
		}
	}
	if len(counts) == 0 && pattern == "" {
		return nil, fmt.Errorf("no test ran when %s: %w\n%s%s", mode, err, out, &stderr)
	}
	fmt.Printf("%-32s %-13s %4d passed, %d failed, %d raced, %d skipped in %s\n", s.module, mode,
		counts["pass"], counts["fail"], counts["race"], counts["skip"], time.Since(start).Round(time.Second))
	if recorded, _ := os.ReadDir(logs); flags != nil && pattern == "" && len(recorded) == 0 {
		return nil, fmt.Errorf("nothing was recorded when %s\n%s", mode, &stderr)
	}
	return r, nil
}

func parse(out []byte) results {
	r := results{}
	for line := range bytes.Lines(out) {
		var event struct{ Action, Package, Test, Output string }
		if json.Unmarshal(line, &event) != nil {
			continue
		}
		switch test := event.Package + " " + event.Test; {
		case strings.Contains(event.Output, "WARNING: DATA RACE"):
			r[test] = "race"
		case r[test] == "" && slices.Contains([]string{"pass", "fail", "skip"}, event.Action):
			r[test] = event.Action
		}
	}
	return r
}

func (r results) differences(other results) []string {
	both := maps.Clone(r)
	maps.Copy(both, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(test string) bool { return r[test] == other[test] })
}

// topLevel returns a pattern for the top-level tests that the given ones are or
// are within. If only packages are given, it matches every test.
func topLevel(tests []string) string {
	var names []string
	for _, test := range tests {
		_, name, _ := strings.Cut(test, " ")
		if name, _, _ = strings.Cut(name, "/"); name != "" {
			names = append(names, "^"+name+"$")
		}
	}
	return strings.Join(slices.Compact(names), "|")
}
