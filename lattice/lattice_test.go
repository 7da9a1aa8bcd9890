package lattice_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

func TestAgainstEnumeration(t *testing.T) {
	for seed := range uint64(1000) {
		run, text := oracle.RandomRun(seed)
		for drained, cuts := range map[bool][]lattice.Cut{
			false: slices.Collect(lattice.Consistent(run)),
			true:  slices.Collect(lattice.StronglyConsistent(run)),
		} {
			if want := oracle.Cuts(run, drained); !slices.EqualFunc(cuts, want, func(a lattice.Cut, b []int32) bool { return slices.Equal(a, b) }) {
				t.Fatalf("drained %v: got %v, want %v, on\n%s", drained, cuts, want, text)
			}
		}
	}
}

func Example() {
	run, err := trace.ReadJSONL("example", strings.NewReader(`
{"node":"a","send":"m"}
{"node":"b","recv":"m"}`))
	if err != nil {
		panic(err)
	}
	fmt.Println(slices.Collect(lattice.Consistent(run)))
	fmt.Println(slices.Collect(lattice.StronglyConsistent(run)))
	// Output:
	// [[0 0] [1 0] [1 1]]
	// [[0 0] [1 1]]
}
