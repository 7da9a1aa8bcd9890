// Reproduce runs the examples, and prints the results in docs/systems.md. Run it
// in the root of the repository. It fails if an expected invariant is not mined,
// a sound run violates a saved one, or a bug is not caught.
//
//	go run ./tools/reproduce [-logs DIR] [NAME...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/cutmine/cutmine/tools/internal/example"
)

var keep = flag.String("logs", "", "keep the logs in this `folder`, and mine those that it has")

// hunts are the experiments beyond the table.
var hunts = []struct {
	name string
	run  func(*lab) error
}{
	{"transfer-bug", transferBug}, {"heartbeat-bug", heartbeatBug}, {"tla", besideTLA},
	{"campaign", campaign}, {"shake", shake}, {"partitioned-cache", partitionedCache}, {"live-check", liveCheck},
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(names []string) error {
	var known []string
	for _, s := range studies {
		known = append(known, s.name)
	}
	for _, h := range hunts {
		known = append(known, h.name)
	}
	if i := slices.IndexFunc(names, func(name string) bool { return !slices.Contains(known, name) }); i >= 0 {
		return fmt.Errorf("%s is none of %v", names[i], known)
	}
	wanted := func(name string) bool { return len(names) == 0 || slices.Contains(names, name) }

	scratch, err := os.MkdirTemp("", "reproduce-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	l := &lab{scratch: scratch, logs: scratch}
	if *keep != "" {
		if l.logs, err = filepath.Abs(*keep); err != nil {
			return err
		}
	}
	if l.cutmine, err = example.BuildCutmine(scratch); err != nil {
		return err
	}

	var failures []error
	for i, s := range slices.DeleteFunc(studies, func(s study) bool { return !wanted(s.name) }) {
		if i == 0 {
			fmt.Println("| System | Nodes | Runs | Events | Mined | Saved invariants that hold |")
			fmt.Println("|---|---|---|---|---|---|")
		}
		failures = append(failures, s.conduct(l))
	}
	fmt.Print(l.refutations.String())
	for _, h := range hunts {
		if wanted(h.name) {
			failures = append(failures, h.run(l))
		}
	}
	return errors.Join(failures...)
}
