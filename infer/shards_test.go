package infer_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A replica is one node's part of one shard, in a protocol much like Raft.
type replica struct {
	node                  int
	shard                 string
	term, commit, applied int
	vote, lead, mode      string
	log                   []state
}

// A shardedRun writes the run of three nodes that each have a replica of every shard, and a store beside each.
type shardedRun struct {
	*rand.Rand
	text     strings.Builder
	messages int
}

func (s *shardedRun) event(r *replica, from *replica) {
	if from != nil {
		s.messages++
		fmt.Fprintf(&s.text, `{"node":"n%d","send":%d}`+"\n", from.node, s.messages)
	}
	log := map[string]state{}
	for i, e := range r.log {
		log[fmt.Sprint(i+1)] = e
	}
	line := state{"node": fmt.Sprint("n", r.node), "members": state{
		fmt.Sprint("replica", r.node, r.shard): state{"role": "replica", "vars": state{"log": state{"numberKeys": true}}, "state": state{
			"shard": r.shard, "id": fmt.Sprint("n", r.node), "term": r.term, "vote": r.vote, "lead": r.lead, "mode": r.mode,
			"commit": r.commit, "last": len(r.log), "log": log,
		}},
		fmt.Sprint("store", r.node, r.shard): state{"role": "store", "state": state{"of": r.shard, "applied": r.applied}},
	}}
	if from != nil {
		line["recv"] = s.messages
	}
	if err := json.NewEncoder(&s.text).Encode(line); err != nil {
		panic(err)
	}
}

// reign has one replica win a term, with the vote of one more. The third may stand too, and
// hears of it late. The leader commits some entries, and leaves one that is lost.
func (s *shardedRun) reign(peers []*replica, term int) {
	order := s.Perm(3)
	leader, voter, third := peers[order[0]], peers[order[1]], peers[order[2]]
	name := fmt.Sprint("n", leader.node)
	follow := func(r *replica) {
		r.term, r.lead, r.mode, r.log = term, name, "follower", slices.Clone(leader.log)
		s.event(r, leader)
	}
	leader.term, leader.vote, leader.lead, leader.mode = term, name, "", "follower"
	leader.log = leader.log[:leader.commit]
	s.event(leader, nil)
	voter.term, voter.vote, voter.lead, voter.mode = term, name, "", "follower"
	s.event(voter, leader)
	leader.lead, leader.mode = name, "leader"
	s.event(leader, voter)
	third.term, third.vote, third.lead, third.mode = term, []string{"", fmt.Sprint("n", third.node)}[s.IntN(2)], "", "follower"
	s.event(third, leader)
	for range 2 + s.IntN(3) {
		leader.log = append(leader.log, state{"term": term, "data": fmt.Sprint("x", s.Int())})
		s.event(leader, nil)
		follow(voter)
		leader.commit = len(leader.log)
		s.event(leader, voter)
		follow(third)
		for _, r := range peers {
			r.commit = leader.commit
			s.event(r, map[bool]*replica{true: leader}[r != leader])
			r.applied = r.commit
			s.event(r, nil)
		}
	}
	leader.log = append(leader.log, state{"term": term, "data": "lost"})
	s.event(leader, nil)
}

func shardedText(seed uint64) string {
	s := &shardedRun{Rand: rand.New(rand.NewPCG(seed, 1))}
	shards := make([][]*replica, 3)
	for i := range shards {
		name := fmt.Sprint("shard-", s.IntN(1e6))
		for node := range 3 {
			shards[i] = append(shards[i], &replica{node: node, shard: name, mode: "follower"})
			s.event(shards[i][node], nil)
		}
	}
	for term := 1; term <= 12; term++ {
		for _, peers := range shards {
			s.reign(peers, term)
		}
	}
	return s.text.String()
}

func shardedRuns(rename *strings.Replacer) (runs []*trace.Run) {
	for seed := range uint64(3) {
		runs = append(runs, readRuns(rename.Replace(shardedText(seed)))...)
	}
	return runs
}

var shardedTruths = []string{
	`always forall a, b in replica: a.shard == b.shard && a.mode == "leader" && b.mode == "leader" => a.term != b.term`,
	`always forall a, b in replica: a.shard == b.shard && a.term == b.term && a.lead != "" && b.lead != "" => a.lead == b.lead`,
	`step forall old -> new in replica: old.term == new.term && old.vote != "" => new.vote == old.vote`,
	`always forall a, b in replica: a.shard == b.shard => all(keys(a.log), # not in b.log || # > a.commit || # > b.commit || a.log[#] == b.log[#])`,
	`always forall a in replica: count(replica, .shard == a.shard && .last >= a.commit) > count(replica, .shard == a.shard) / 2`,
	`always forall r in replica, s in store: node(r) == node(s) && r.shard == s.of => s.applied <= r.commit`,
}

func wantImplied(t *testing.T, runs []*trace.Run, mined, wanted []string) {
	t.Helper()
	schema := lang.NewSchema(runs...)
	var facts imply.Facts
	for i, line := range slices.Concat(mined, wanted) {
		inv, err := lang.Parse(line, schema)
		switch {
		case err != nil:
			t.Fatalf("%s: %v", line, err)
		case i < len(mined):
			facts.Add(inv)
		case !facts.Imply(inv):
			t.Errorf("missed %s, in\n%s", line, strings.Join(mined, "\n"))
		}
	}
}

func TestRowsHoldWithinGroups(t *testing.T) {
	t.Parallel()
	runs := shardedRuns(strings.NewReplacer())
	mined, report := mine(t, runs, infer.Options{})
	wantImplied(t, runs, mined, shardedTruths)
	for _, row := range mined {
		if strings.Contains(row, "shard-") || strings.Contains(row, `"n1"`) {
			t.Errorf("%s names one group or member", row)
		}
	}
	for _, r := range infer.Check(readRuns(shardedText(99)), saved(report), infer.Options{}) {
		if r.Verdict != infer.Holds {
			t.Errorf("on a fresh run, with other shards: %s", r)
		}
	}
}

func TestNamesPlayNoPart(t *testing.T) {
	t.Parallel()
	words := map[string]string{"shard": "zub", "term": "quo", "vote": "arn", "lead": "pim", "mode": "bok", "commit": "yel", "last": "cho", "log": "wum", "id": "ulk"}
	var inLogs, inRows []string
	for _, name := range slices.Sorted(maps.Keys(words)) {
		inLogs, inRows = append(inLogs, `"`+name+`"`, `"`+words[name]+`"`), append(inRows, "."+name, "."+words[name])
	}
	var wanted []string
	for _, truth := range shardedTruths {
		wanted = append(wanted, strings.NewReplacer(inRows...).Replace(truth))
	}
	runs := shardedRuns(strings.NewReplacer(inLogs...))
	mined, _ := mine(t, runs, infer.Options{})
	wantImplied(t, runs, mined, wanted)
}
