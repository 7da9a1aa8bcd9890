package clocked_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/internal/testkit/sim"
)

// The clocks that ShiViz gets must order the events as the messages did.
func TestShiVizClocks(t *testing.T) {
	ring, _ := sim.Lookup("ring")
	run := readtest.Simulate(t, ring)
	expression, log, _ := strings.Cut(readtest.Export(t, "shiviz", run), "\n\n")
	var lines []string
	for _, m := range regexp.MustCompile(expression).FindAllStringSubmatch(log, -1) {
		lines = append(lines, fmt.Sprintf(`{"node":%q,"clock":%s}`, m[1], m[2]))
	}
	if got, want := readtest.Edges(readtest.MustRead(t, lines...)), readtest.Edges(run); got != want {
		t.Errorf("the clocks show\n%s, want\n%s", got, want)
	}
}
