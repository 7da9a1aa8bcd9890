package probe_test

import "github.com/cutmine/cutmine/probe"

func ExampleDump() {
	votes := map[string]bool{"n1": true, "n3": true}
	term := 7
	// cutmine may find: always forall a, b in elected: a.term != b.term
	probe.Dump("elected", "term", term, "votes", votes)
	// Output:
}
