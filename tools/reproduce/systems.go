package main

import "fmt"

var studies = []study{
	{
		name: "etcd", system: "etcd v3.7.4", nodes: "3", setup: etcd, runs: 3,
		written: append(etcdFiles, "Procfile"), expected: etcdExpected, saved: "invariants.txt",
		claims: []string{
			"always forall a, b in raft: a.state == StateLeader => b.state == StateFollower",
			"always forall a, b in raft: a.state == StateLeader => a.committed >= b.committed",
		},
	},
	{
		name: "etcd-7", system: "etcd v3.7.4", nodes: "7", runs: 2,
		setup:   setup{example: "etcd", watch: etcd.watch, command: procfile("Procfile.7")},
		written: append(etcdFiles, "Procfile.7"), expected: etcdExpected, saved: "invariants.txt",
	},
	{
		name: "raft", system: "hashicorp/raft v1.7.2", nodes: "3", runs: 3,
		setup:   setup{example: "raft", watch: raftWatch, command: procfile("Procfile")},
		written: []string{"main.go", "Procfile", "workload.sh"}, expected: raftExpected, saved: "invariants.txt", savedOf: 30,
	},
	{
		name: "raft-tests", system: "hashicorp/raft v1.7.2, its own tests", nodes: "3 to 7", runs: 1,
		setup:    setup{example: "raft", watch: raftWatch, command: []string{"go", "test", "github.com/hashicorp/raft", "-count=4", "-run", raftTests}},
		expected: raftExpected,
	},
	{
		name: "serf", system: "hashicorp/serf v0.11.0", nodes: "4", runs: 3,
		setup: setup{
			example: "serf", command: procfile("Procfile"),
			watch: []string{"serf.Serf.members", "serf.Serf.config.NodeName", "serf.Serf.clock", "serf.Serf.eventClock"},
		},
		written: []string{"main.go", "Procfile"}, saved: "invariants.txt", savedOf: 30,
		expected: []expectation{
			{"member state, by send-receive", []string{"message" + serfAgreement}},
			{"membership clock never falls", []string{"step forall a -> b in Serf: b.clock.counter >= a.clock.counter"}},
			{"event clock never falls", []string{"step forall a -> b in Serf: b.eventClock.counter >= a.eventClock.counter"}},
		},
		claims: []string{"chain" + serfAgreement},
	},
	groupcache(2), groupcache(4).savingFrom(1), groupcache(8),
	{
		name: "kademlia", system: "go-libp2p-kad-dht v0.43.1", nodes: "24", runs: 1,
		setup:   setup{example: "kademlia", watch: []string{"main.node"}, command: []string{"go", "run", "."}},
		written: []string{"main.go"}, saved: "invariants.txt", savedOf: 10,
		expected: []expectation{
			{"same closest distance", []string{"always forall a, b in node: agree(a.closest, b.closest)"}},
			{"logarithmic bound", []string{"always forall a in node: a.messages <= a.bound"}},
		},
	},
}

func procfile(name string) []string { return []string{"--procfile", name} }

const etcdRaft = "go.etcd.io/raft/v3"

var (
	etcd      = setup{example: "etcd", watch: []string{etcdRaft, "raft.MemoryStorage.ents"}, command: procfile("Procfile")}
	etcdFiles = []string{"cluster/cluster.go", "member/main.go", "workload/main.go", "workload/leader.go"}

	strongLeader = expectation{"strong leader", []string{
		"always forall a, b in raft: a.Term == b.Term && a.state == StateLeader => a.committed >= b.committed",
		"drained forall a, b in raft: a.state == StateLeader => a.committed >= b.committed",
	}}
	leaderAgreement = expectation{"leader agreement", []string{
		"always forall a, b in raft: a.Term == b.Term && a.lead != 0 && b.lead != 0 => a.lead == b.lead",
	}}
	logMatching = expectation{"log matching", []string{
		`always forall a, b in MemoryStorage: matching(by(a.ents[1:], "Index"), by(b.ents[1:], "Index"), "Term")`,
	}}
	electionSafety = expectation{"election safety", []string{
		"always forall a, b in raft: a.state == StateLeader && b.state == StateLeader => a.Term != b.Term",
	}}
	etcdExpected = []expectation{strongLeader, leaderAgreement, electionSafety, logMatching}
)

// raftTests change the leader of a cluster that is set up as usual.
const raftTests = "TestRaft_(TripleNode|LeaderFail|BehindFollower|ApplyConcurrent|RemoveLeader|LeadershipTransfer|LeadershipTransferWithSevenNodes)$"

var (
	raftWatch       = []string{"github.com/hashicorp/raft", "raft.InmemStore.logs"}
	raftLogMatching = expectation{"log matching", []string{`always forall a, b in InmemStore: matching(a.logs, b.logs, "Term")`}}
	raftExpected    = []expectation{
		{"strong leader", []string{
			"always forall a, b in Raft: a.currentTerm == b.currentTerm && a.state == Leader => a.lastLogIndex >= b.lastLogIndex",
			"always forall a, b in Raft: a.lastLogTerm == b.lastLogTerm && a.state == Leader => a.lastLogIndex >= b.lastLogIndex",
			"always forall a, b in Raft: a.currentTerm == b.currentTerm && a.state == Leader => a.commitIndex >= b.commitIndex",
			"drained forall a, b in Raft: a.state == Leader => a.lastLogIndex >= b.lastLogIndex",
			"always forall a, b in Raft: a.leaderID == b.localID => a.lastLogIndex <= b.lastLogIndex",
			// After a split vote a follower may have a longer tail, of an older term.
			"always forall a, b in Raft: a.currentTerm == b.currentTerm && a.state == Leader => a.lastLogTerm >= b.lastLogTerm",
		}},
		{"leader agreement", []string{
			`always forall a, b in Raft: a.currentTerm == b.currentTerm && a.leaderID != "" && b.leaderID != "" => a.leaderID == b.leaderID`,
		}},
		{"election safety", []string{
			"always forall a, b in Raft: a.state == Leader && b.state == Leader => a.currentTerm != b.currentTerm",
			"always forall a, b in Raft: a.currentTerm == b.currentTerm && a.state == Leader => b.state != Leader",
			"always count(Raft, .state == Leader) <= 1",
		}},
		raftLogMatching,
	}
)

const serfAgreement = ` forall a -> b in Serf: at(b) == "Serf.handleNodeJoin" => ` +
	`all(keys(a.members), # == b.NodeName || # not in b.members || a.members[#].Member.Status == b.members[#].Member.Status)`

func groupcache(nodes int) study {
	return study{
		name: fmt.Sprint("groupcache-", nodes), system: "golang/groupcache, 2,000 keys", nodes: fmt.Sprint(nodes), runs: 1,
		setup: setup{
			example: "groupcache", watch: []string{"groupcache.Group.mainCache.lru.cache"},
			command: []string{"go", "run", ".", fmt.Sprint("-nodes=", nodes)},
		},
		written: []string{"main.go"}, saved: "invariants.txt",
		expected: []expectation{{"disjoint keys", []string{"always forall a, b in Group: disjoint(a.cache, b.cache)"}}},
	}
}
