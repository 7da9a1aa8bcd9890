package search

import (
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// An Index holds what searches of one run share. It is safe for concurrent use.
type Index struct {
	*blocks.Lattices // with the Run

	strategies []*merge.Strategy
	roles      map[string]*trace.Role
	vars       map[varKey]*trace.Var

	columns  memo[termKey, *trace.Column]
	fields   memo[fieldKey, *trace.Column]
	entries  memo[termKey, *entries]
	spans    memo[termKey, []blocks.Span]
	idle     memo[int32, []blocks.Span]
	distinct memo[termKey, []value.Value]
	boxes    memo[*trace.Column, []box]
	changes  memo[termKey, stateSet]
	fixed    memo[varKey, bool]
	lists    memo[string, map[[2]int32]*pairList]
	merged   memo[string, mergedPairs]
	scopes   memo[scopeKey, *blocks.Lattice]
	slices   recentSlices

	eager bool // for tests: the methods for large collections and long runs are used on small ones too
}

type varKey struct {
	role *trace.Role
	name string
}

type termKey struct {
	member *trace.Member
	text   string
}

type fieldKey struct {
	termKey
	key uint64 // a hash
}

// NewIndex returns an index of the run. The strategies add scopes to the language's.
func NewIndex(run *trace.Run, strategies ...*merge.Strategy) *Index {
	x := &Index{Lattices: blocks.NewLattices(run), strategies: strategies, roles: map[string]*trace.Role{}, vars: map[varKey]*trace.Var{}}
	for _, r := range run.Roles {
		x.roles[r.Name] = r
		for _, v := range r.Vars {
			x.vars[varKey{r, v.Name}] = v
		}
	}
	return x
}

// Members returns the members of a role, which are none if the run lacks it.
func (x *Index) Members(role string) []*trace.Member {
	if r := x.roles[role]; r != nil {
		return r.Members
	}
	return nil
}

// Column returns the history of a one-member expression.
func (x *Index) Column(m *trace.Member, e *lang.Expr) *trace.Column {
	return x.column(m, newTerm(e), value.Value{})
}

// Where returns the states in which a one-member expression is true.
func (x *Index) Where(m *trace.Member, e *lang.Expr) []blocks.Span { return x.where(m, newTerm(e)) }

// Idle returns the states in which a node is idle. Of those that lie in no
// drained cut it says whatever makes for the fewest spans.
func (x *Index) Idle(node int32) []blocks.Span {
	return x.idle.get(node, func() []blocks.Span {
		drained := x.Lattice(blocks.Rules{Drained: true})
		var spans spanner
		for state, idle := range x.Run.Nodes[node].Idle {
			if drained.Has(node, int32(state)) {
				spans.from(int32(state), idle)
			}
		}
		return spans.until(x.last(node))
	})
}

func (x *Index) last(node int32) int32 { return int32(x.Run.Nodes[node].Len()) }

// A memo computes the value of each key once.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]func() V
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mu.Lock()
	get := m.values[key]
	if get == nil {
		if m.values == nil {
			m.values = map[K]func() V{}
		}
		get = sync.OnceValue(compute)
		m.values[key] = get
	}
	m.mu.Unlock()
	return get()
}
