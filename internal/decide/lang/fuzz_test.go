package lang

import (
	"strings"
	"testing"
)

// FuzzParse looks for a line that crashes the parser, or the examiner and the printer after it.
func FuzzParse(f *testing.F) {
	f.Add(`always except 2s forall a, b in raft: a.state == Leader && !b.on => a.Term != b["in"] # why`)
	f.Add(`drained sum(raft, .Term) + count(role("odd role"), .x > 0) == 2 * len(raft)`)
	f.Add(`chain forall a in raft -> b in "odd role": b.l[1:] == [a.Term] || matching(a.peers, by(b.l, "k"), "next")`)
	f.Add(`settled exists a in raft: let p = a.peers; all(keys(p), (p[#]?.next ?? 0) < 18446744073709551615) ? at(a) matches "f" : a.last() in 1..3`)
	f.Add(`always forall a in raft: reduce(sortBy(values(a.peers), .nxet, "desc"), #acc + .next % a.Term, 0) < max(concat([1], uniq(a.peers)), findIndex(raft, .on))`)
	schema := testSchema(f)
	f.Fuzz(func(t *testing.T, line string) {
		inv, err := Parse(StripComment(line), schema)
		if err != nil {
			return
		}
		doubts := Examine(inv)
		for _, form := range []*Invariant{inv, doubts.Strict, doubts.Lenient} {
			if !strings.HasPrefix(form.String(), inv.Scope+" ") {
				t.Errorf("%q prints as %q", line, form)
			}
		}
	})
}

func TestLimits(t *testing.T) {
	for _, body := range []string{strings.Repeat("(", 1000) + "true" + strings.Repeat(")", 1000), strings.Repeat("!", 1<<20) + "true"} {
		if _, err := Parse("always "+body, testSchema(t)); err == nil || !strings.Contains(err.Error(), "which is the limit") {
			t.Errorf("%.20s: got %v", body, err)
		}
	}
}
