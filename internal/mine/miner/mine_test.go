package miner

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/rank"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/trace"
)

// mineCredulously is Mine with no demand for evidence, on a sample of two rows
// and a few of its candidates. Most of those are false, and must be refuted.
func mineCredulously(t *testing.T, run *trace.Run, seed uint64) []string {
	ctx := t.Context()
	m, err := newMiner(check.NewCorpus(ctx, []*trace.Run{run}, check.Options{}), nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := m.prepare(ctx); err != nil {
		t.Fatal(err)
	}
	if err := m.sampleAllPairs(ctx); err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(seed, 2))
	tables := sample.NewTables(m.system, m.wanted, nil)
	var contenders []*rank.Contender
	for _, i := range r.Perm(len(tables))[:4] {
		found, err := m.fill(ctx, tables[i], 2+r.IntN(6))
		if err != nil {
			t.Fatal(err)
		}
		r.Shuffle(len(found), func(i, j int) { found[i], found[j] = found[j], found[i] })
		contenders = append(contenders, found[:min(len(found), 6)]...)
	}
	for _, k := range contenders {
		k.Weighed = true
	}
	var texts []string
	for _, row := range rank.Choose(m.Corpus, m.system, slices.Clip(contenders), true, nil).Rows {
		texts = append(texts, row.Text)
	}
	return texts
}

// What the miner prints is read back and held to the enumerated lattice. Small
// runs hold little evidence, so the miner is made to believe everything.
func TestAgainstEnumeration(t *testing.T) {
	t.Parallel()
	scopes := map[string]int{}
	for seed := range uint64(1000) {
		run, text := oracle.RandomRun(seed)
		schema := lang.NewSchema(run)
		for _, line := range mineCredulously(t, run, seed) {
			inv, err := lang.Parse(line, schema)
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			if verdict := oracle.Check(run, inv); verdict != oracle.Holds {
				t.Fatalf("%s is %v, on\n%s", line, verdict, text)
			}
			scopes[inv.Scope]++
			if stronger, ok := map[string]string{lang.Settled: lang.Drained, lang.Drained: lang.Always}[inv.Scope]; ok {
				if inv.Scope = stronger; oracle.Check(run, inv) == oracle.Holds {
					t.Fatalf("%s holds in the scope %s too, on\n%s", line, stronger, text)
				}
			}
		}
	}
	for _, scope := range []string{lang.Always, lang.Drained, lang.Settled, lang.Message, lang.Chain, lang.Step} {
		if scopes[scope] < 50 {
			t.Errorf("only %d invariants of the scope %s were tested", scopes[scope], scope)
		}
	}
}
