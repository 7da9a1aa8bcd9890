package oracle

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/trace"
)

// RandomGroups is like RandomRun, but its three nodes have several members each, which
// come late, die and come back. Its events have times. The roles p and q each have:
//
//	group  "g0", "g1" or "g2", which stays for as long as the member lives
//	x, y   small integers; x never falls
//	on     a boolean
//	ref    a reference to a member of the node, or nil
//	refs   a map of such references
//	m      a map of records, whose field s is a map of small integers
func RandomGroups(seed uint64) (*trace.Run, string) {
	g := &groupGenerator{generator: generator{Rand: rand.New(rand.NewPCG(seed, 2)), nodes: 3}, x: map[string]int{}}
	g.restless, g.inbox = 0.1+g.Float64()/2, make([][]string, g.nodes)
	for node := range g.nodes {
		g.roles = append(g.roles, []string{"p", "q", "p"}[:max(1+g.IntN(3), 2-node)])
	}
	for i := range 6 + g.IntN(9) {
		node := g.IntN(g.nodes)
		if i < g.nodes {
			node = i
		}
		g.groupEvent(node, i)
	}
	text := g.text.String()
	run, err := trace.ReadJSONL(fmt.Sprint("seed ", seed), &g.text)
	if err != nil {
		panic(fmt.Sprint(err, "\n", text))
	}
	return run, text
}

var groupVariables = []string{"group", "x", "y", "on", "ref", "refs", "m"}

type groupGenerator struct {
	generator
	roles [][]string     // by node and member
	x     map[string]int // by the name of a living member
}

type memberLine struct {
	Role  string         `json:"role"`
	State map[string]any `json:"state,omitempty"`
	Unset []string       `json:"unset,omitempty"`
}

func (g *groupGenerator) groupEvent(node, number int) {
	l := struct {
		line
		Time    int                   `json:"time"`
		Members map[string]memberLine `json:"members"`
	}{line{Node: fmt.Sprint("n", node), Idle: g.IntN(3) > 0}, number + 1, map[string]memberLine{}}
	for i, role := range g.roles[node] {
		name, m := fmt.Sprint(l.Node, "/", i), memberLine{Role: role, State: map[string]any{}}
		_, alive := g.x[name]
		switch {
		case alive && g.IntN(20) == 0:
			m.Unset = groupVariables
			delete(g.x, name)
		case alive || number == 0 || g.IntN(5) > 0:
			for _, variable := range groupVariables {
				if !alive || variable != "group" && g.Float64() < g.restless {
					m.State[variable] = g.groupValue(variable, node, name)
				}
			}
		}
		l.Members[name] = m
	}
	g.exchange(node, &l.line)
	if err := json.NewEncoder(&g.text).Encode(l); err != nil {
		panic(err)
	}
}

func (g *groupGenerator) groupValue(variable string, node int, member string) any {
	reference := func() any {
		return value.Text(value.OfReference(fmt.Sprint("n", node, "/", g.IntN(len(g.roles[node])))))
	}
	mapOf := func(entry func() any) any {
		m := map[string]any{}
		for range g.IntN(3) {
			m[fmt.Sprint("k", g.IntN(2))] = entry()
		}
		return m
	}
	small := func() any { return g.IntN(3) }
	switch variable {
	case "group":
		return fmt.Sprint("g", g.IntN(3))
	case "x":
		g.x[member] += g.IntN(2)
		return g.x[member]
	case "on":
		return g.IntN(2) == 0
	case "ref":
		if g.IntN(4) == 0 {
			return nil
		}
		return reference()
	case "refs":
		return mapOf(reference)
	case "m":
		return mapOf(func() any { return map[string]any{"v": g.IntN(2), "i": small(), "s": mapOf(small)} })
	}
	return small()
}
