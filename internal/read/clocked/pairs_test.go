package clocked

import (
	"maps"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzPairs holds that a value, once printed, reads as itself.
func FuzzPairs(f *testing.F) {
	f.Add(`x=1, y = "a\n" l=[1 2.5] m=map[a:{b:<nil>}] t=(n1 :> <<[k |-> TRUE]>> @@ n2 :> {})`)
	f.Fuzz(func(t *testing.T, message string) {
		if !utf8.ValidString(message) {
			return
		}
		for _, val := range pairs(message) {
			printed := val.String()
			if again := maps.Collect(pairs("x=" + printed)); len(again) != 1 || again["x"].String() != printed && !strings.Contains(printed, "Inf") {
				t.Errorf("%s reads as %v", printed, again)
			}
		}
	})
}
