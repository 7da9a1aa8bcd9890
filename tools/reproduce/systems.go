package main

import "fmt"

var studies = []study{
	{
		name: "etcd", system: "etcd v3.7.4", nodes: "3", setup: etcd, runs: 3, expected: etcdExpected, saved: "invariants.txt",
		claims: []string{
			"always forall a, b in raft: a.state == StateLeader => b.state == StateFollower",
			"always forall a, b in raft: a.state == StateLeader => a.committed >= b.committed",
		},
	},
	{
		name: "etcd-7", system: "etcd v3.7.4", nodes: "7", runs: 2, expected: etcdExpected, saved: "invariants.txt",
		setup: setup{example: "etcd", command: procfile("Procfile.7")},
	},
	{
		name: "serf", system: "hashicorp/serf v0.11.0", nodes: "4", setup: setup{example: "serf"}, runs: 3, saved: "invariants.txt",
		claims: []string{"message" + serfAgreement, "chain" + serfAgreement},
	},
	groupcache(2), groupcache(4), groupcache(8),
}

func procfile(name string) []string { return []string{"--procfile", name} }

const etcdRaft = "go.etcd.io/raft/v3"

var (
	etcd = setup{example: "etcd"}

	electionSafety = expectation{"election safety",
		"always forall a, b in raft: a.state == StateLeader && b.state == StateLeader => a.Term != b.Term"}
	leaderAgreement = expectation{"leader agreement",
		"always forall a, b in raft: a.Term == b.Term && a.lead != 0 && b.lead != 0 => a.lead == b.lead"}
	logMatching = expectation{"log matching",
		`always forall a, b in MemoryStorage: matching(by(a.ents[1:], "Index"), by(b.ents[1:], "Index"), "Term")`}
	etcdExpected = []expectation{electionSafety, leaderAgreement, logMatching}
)

const serfAgreement = ` forall a -> b in Serf: at(b) == "Serf.handleNodeJoin" => ` +
	`all(keys(a.members), # == b.NodeName || # not in b.members || a.members[#].Member.Status == b.members[#].Member.Status)`

var disjointKeys = expectation{"disjoint keys",
	"always forall a, b in Group: disjoint(a.mainCache.lru.cache, b.mainCache.lru.cache)"}

func groupcache(nodes int) study {
	return study{
		name: fmt.Sprint("groupcache-", nodes), system: "golang/groupcache, 2,000 keys", nodes: fmt.Sprint(nodes), runs: 1,
		setup:    setup{example: "groupcache", command: []string{"--", "go", "run", ".", fmt.Sprint("-nodes=", nodes)}},
		expected: []expectation{disjointKeys}, saved: "invariants.txt",
	}
}
