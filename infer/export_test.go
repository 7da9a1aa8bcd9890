package infer

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cutmine/cutmine/trace"
)

// MineCredulously is Mine with no demand for evidence, on a sample of two rows
// and a few of its candidates. Most of those are false, and must be refuted.
func MineCredulously(t *testing.T, run *trace.Run, seed uint64) []string {
	m, err := newMiner([]*trace.Run{run}, Options{All: true})
	if err != nil {
		t.Fatal(err)
	}
	m.prepare()
	if err := m.sampleAllPairs(); err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(seed, 2))
	tables := m.tables()
	var candidates []*candidate
	for _, i := range r.Perm(len(tables))[:4] {
		found, err := m.fill(tables[i], 2+r.IntN(6), 20_000)
		if err != nil {
			t.Fatal(err)
		}
		r.Shuffle(len(found), func(i, j int) { found[i], found[j] = found[j], found[i] })
		candidates = append(candidates, found[:min(len(found), 6)]...)
	}
	for _, k := range candidates {
		k.weighed = true
	}
	m.choose(slices.Clip(candidates))
	var texts []string
	for _, inv := range m.report.Invariants {
		texts = append(texts, inv.Text)
	}
	return texts
}
