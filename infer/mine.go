package infer

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

type miner struct {
	*corpus
	kinds  []Kind
	wanted []string // the scopes to mine
	roles  []*role
	byName map[*trace.Member]*member
	pairs  map[string][]pair
	report Report
}

// Mine returns the invariants that held in each of the runs.
func Mine(runs []*trace.Run, opts Options) (*Report, error) {
	m, err := newMiner(runs, opts)
	if err != nil {
		return nil, err
	}
	m.progress("finding cuts", 0, 1)
	m.prepare()
	candidates, err := m.propose()
	if err != nil {
		return nil, err
	}
	m.choose(candidates)
	return &m.report, nil
}

func newMiner(runs []*trace.Run, opts Options) (*miner, error) {
	if len(runs) == 0 {
		return nil, errors.New("there is no run to mine")
	}
	m := &miner{corpus: newCorpus(runs, opts), kinds: slices.Concat(kinds, opts.Kinds), pairs: map[string][]pair{}}
	for _, k := range opts.Kinds {
		if k.Propose == nil || k.Arity < 1 || k.Arity > 2 {
			return nil, fmt.Errorf("the kind %s needs a Propose and an Arity of 1 or 2", k.Name)
		}
	}
	for _, s := range m.opts.Strategies {
		if builtinScopes[s] == nil && slices.Contains(lang.Scopes, s.Name) {
			return nil, fmt.Errorf("the strategy %s has the name of a scope of the language", s.Name)
		}
		m.wanted = append(m.wanted, builtinScopes[s]...)
	}
	m.wanted = append(m.wanted, m.scopes...)
	return m, nil
}

// prepare builds the lattices and the roles' terms.
func (m *miner) prepare() {
	parallel(2*len(m.indexes), func(i int) { m.indexes[i/2].Lattice(blocks.Rules{Drained: i%2 == 1}) })
	m.roles = make([]*role, len(m.schema.Roles))
	parallel(len(m.roles), func(i int) { m.roles[i] = m.newRole(m.schema.Roles[i]) })
	m.roles = slices.DeleteFunc(m.roles, func(r *role) bool { return r.fields == 0 })

	const fewPoints = 8
	points := slices.DeleteFunc(slices.Clone(m.roles), func(r *role) bool { return !r.members[0].Role.Point })
	for _, r := range points {
		r.crowded = len(points) > fewPoints
	}

	var identities []*Term
	m.byName = map[*trace.Member]*member{}
	nodeNames := &profile{}
	for _, r := range m.roles {
		identities = append(identities, slices.DeleteFunc(slices.Clone(r.terms), func(t *Term) bool { return !t.identity || t.leader != nil })...)
		for _, own := range r.members {
			m.byName[own.Member] = own
			nodeNames.add(value.Value{}, value.OfString(own.index.Run.Nodes[own.Node].Name))
		}
	}
	parallel(len(m.roles), func(i int) {
		m.roles[i].link(identities, nodeNames)
		m.roles[i].chooseViews(identities)
		m.roles[i].derive(identities)
		m.roles[i].link(identities, nodeNames)
		m.roles[i].findAliases()
		m.roles[i].findHeralds()
		m.roles[i].findModes()
	})
	if len(m.connected()) > 0 {
		m.measureCoverage()
	}
}

// connected returns the roles whose states are those of a running system.
func (m *miner) connected() []*role {
	return slices.DeleteFunc(slices.Clone(m.roles), func(r *role) bool { return r.sampled || r.crowded })
}

func (m *miner) warnf(format string, args ...any) {
	m.report.Warnings = append(m.report.Warnings, fmt.Sprintf(format, args...))
}

// tables returns an empty table for each view and scope.
func (m *miner) tables() []*table {
	var tables []*table
	add := func(scopes []string, roles ...*role) {
		if !slices.Contains(m.wanted, scopes[0]) {
			return
		}
		v := newView(scopes[0], roles...)
		for _, scope := range scopes {
			v.siblings[scope] = newTable(v, scope)
			tables = append(tables, v.siblings[scope])
		}
	}
	for _, r := range m.roles {
		if r.sampled {
			add([]string{lang.Always}, r)
		} else {
			add(cutScopes, r)
			add([]string{lang.Step}, r, r)
		}
		if r.crowded && r.hasPeers() {
			add(cutScopes[:2], r, r)
		}
	}
	connected := m.connected()
	for i, r := range connected {
		for k, other := range connected {
			if i == k && !r.hasPeers() {
				continue
			}
			if i <= k {
				add(cutScopes, r, other)
			}
			for _, scope := range slices.Concat([]string{lang.Message, lang.Chain}, m.scopes) {
				add([]string{scope}, r, other)
			}
		}
	}
	return tables
}

// The work on samples is shared out among the tables.
const (
	maxRows, minRows = 2048, 384
	allCells         = 8_000_000
	sampledCells     = 80_000     // a Daikon trace has many terms, and no rare cuts to find
	allTrials        = 40_000_000 // relations times premises
)

func (m *miner) propose() ([]*candidate, error) {
	if err := m.sampleAllPairs(); err != nil {
		return nil, err
	}
	tables, width := m.tables(), 1
	for _, t := range tables {
		width += len(t.terms)
	}

	ofRoles := slices.DeleteFunc(slices.Clone(m.kinds), func(k Kind) bool {
		return k.ofRoles == nil || !slices.Contains(m.wanted, lang.Always)
	})
	found := make([][]*candidate, len(ofRoles)+len(tables))
	errs := make([]error, len(found))
	m.stage("sampling", len(found), func(i int) {
		if i < len(ofRoles) {
			found[i] = ofRoles[i].ofRoles(m)
			return
		}
		t, cells := tables[i-len(ofRoles)], allCells
		if t.roles[0].sampled {
			cells = sampledCells
		}
		found[i], errs[i] = m.fill(t, min(max(cells/width, minRows), maxRows), allTrials/len(tables))
	})
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return nil, errs[i]
	}
	return slices.Concat(found...), nil
}

// fill samples a table, and returns what holds in it.
func (m *miner) fill(t *table, rows, trials int) ([]*candidate, error) {
	if m.sample(t, rows); len(t.rows) == 0 {
		return nil, nil
	}
	relations, err := t.propose(m.kinds)
	t.budget = trials / max(len(relations), 1)
	t.findPremises()
	return t.allCandidates(relations), err
}

func (m *miner) sampleAllPairs() (err error) {
	for _, scope := range m.wanted {
		if scope != lang.Message && !slices.Contains(m.scopes, scope) {
			continue
		}
		if m.pairs[scope], err = m.samplePairs(scope); err != nil {
			return fmt.Errorf("the strategy %s needs every strongly consistent cut, and %w", scope, err)
		}
	}
	return nil
}
