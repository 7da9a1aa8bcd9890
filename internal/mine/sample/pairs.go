package sample

import (
	"context"
	"math/rand/v2"

	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/trace"
)

// This file samples the scopes that list their pairs of states: message, and those
// of the user's strategies. A run may have millions, and the tables of all roles need
// them. So one pass keeps a uniform sample in a reservoir, and each table takes the
// pairs whose nodes have members of its roles.

// A Pair is two states of a scope that is not one of cuts.
type Pair struct {
	run  int
	ends [2]trace.Event
}

// Pairs returns some of a scope's pairs, from all over the runs, in no order.
func Pairs(ctx context.Context, indexes []*search.Index, scope string) ([]Pair, error) {
	const enough = 30_000
	r := rand.New(rand.NewPCG(1, 2))
	var pairs []Pair
	seen := 0
	for run, index := range indexes {
		all, err := index.Pairs(ctx, scope)
		if err != nil {
			return nil, err
		}
		for a, b := range all {
			seen++
			if len(pairs) < enough {
				pairs = append(pairs, Pair{run, [2]trace.Event{a, b}})
			} else if i := r.IntN(seen); i < enough {
				pairs[i] = Pair{run, [2]trace.Event{a, b}}
			}
		}
	}
	r.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	return pairs, nil
}

// drawPairs adds a row for each pair whose nodes have members of the view's roles, until there are enough.
func (s *sampler) drawPairs(pairs []Pair, rows int) {
	onNode := map[[2]int32][]*structure.Member{}
	for _, m := range s.Roles[0].Members {
		key := [2]int32{int32(m.Run), m.Node}
		onNode[key] = append(onNode[key], m)
	}
	for _, p := range pairs {
		senders := onNode[[2]int32{int32(p.run), p.ends[0].Node}]
		if len(s.Rows) >= rows || senders == nil {
			continue
		}
		a := senders[s.IntN(len(senders))]
		partners := s.Pairing.Partners(a, 1)
		for k, turn := 0, s.IntN(len(partners)+1); k < len(partners); k++ {
			if b := partners[(turn+k)%len(partners)]; b.Node == p.ends[1].Node && s.Pairing.Pairs(a, b) {
				s.Add(Place{a, p.ends[0].State}, Place{b, p.ends[1].State})
				break
			}
		}
	}
}
