package miner

import (
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// blindShare is the coverage below which a scope has missed nearly all of a run.
const blindShare = 0.05

func (m *miner) measureCoverage() {
	var states, drained, settled int
	for _, index := range m.Indexes {
		l := index.Lattice(blocks.Rules{Drained: true})
		for i, n := range index.Run.Nodes {
			for s := 1; s <= n.Len() && n.Members != nil; s++ {
				in := l.Has(int32(i), int32(s))
				states, drained, settled = states+1, drained+btoi(in), settled+btoi(in && n.Idle[s])
			}
		}
	}
	m.report.Coverage = []Coverage{
		{lang.Always, 1}, {lang.Drained, float64(drained) / float64(states)}, {lang.Settled, float64(settled) / float64(states)},
	}
	why := map[string]string{lang.Drained: "a message was nearly always in flight", lang.Settled: "a node was seldom idle with no message in flight"}
	for _, c := range m.report.Coverage {
		if c.Share < blindShare {
			m.warnf("%s is nearly blind: it saw under %.0f%% of the local states, since %s; pauses in the workload would show it more", c.Scope, 100*blindShare, why[c.Scope])
		}
	}
}

// Coverage is the share of all local states that lie in some cut of a scope.
type Coverage struct {
	Scope string
	Share float64
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
