package lang

import (
	"fmt"
	"testing"
)

func TestMentions(t *testing.T) {
	for line, want := range map[string]string{
		`always forall a, b in raft: a.term == b.term => a.log.last() <= b.commit`: "[{raft } {raft term} {raft log.last()} {raft commit}]",
		`always except 1s forall c in client, s in store: c.name != "s.x" || s.up`: "[{client } {store } {client name} {store up}]",
		`step forall old -> new in raft: new.log[old.n].Term > 1.5`:                "[{raft } {raft log} {raft n}]",
		`drained sum(account, .balance) == len(bank) + count(bank, #.open)`:        "[{account } {account balance} {bank } {bank open}]",
		`always forall a in raft: all(a.log, .Term > 0)`:                           "[{raft } {raft log}]",
		`always forall a b: a.x`: "[]",
		``:                       "[]",
	} {
		if got := fmt.Sprint(Mentions(line)); got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}
