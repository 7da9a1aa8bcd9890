package oracle

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// RandomRun returns a small run and its text, which the seed decides. It has
// broadcasts, lost and unread messages, and variables that lose their values.
// The roles p and q each have these variables:
//
//	id, parent  a node's number; parent may be nil
//	x, y        small integers
//	on          a boolean
//	mode        "a", "b" or "c"
//	mixed       a value of any kind
//	m, l        a map and a list of small integers
//	log         a list of records, whose field i mostly rises
func RandomRun(seed uint64) (*trace.Run, string) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.nodes, g.restless, g.saysIdle = 3+g.IntN(2), g.Float64()*g.Float64(), g.IntN(3) == 0
	g.inbox = make([][]string, g.nodes)
	for i := range g.nodes {
		g.event(i, true)
	}
	for range 2 + g.IntN(13) {
		g.event(g.IntN(g.nodes), false)
	}
	text := g.text.String()
	run, err := trace.ReadJSONL(fmt.Sprint("seed ", seed), &g.text)
	if err != nil {
		panic(fmt.Sprint(err, "\n", text))
	}
	if node := g.IntN(2 * g.nodes); node < g.nodes {
		model.MarkEnding(run.Nodes[node])
		text += fmt.Sprintf("and the last event of n%d is part of the stop\n", node)
	}
	return run, text
}

var variables = []string{"id", "parent", "x", "y", "on", "mode", "mixed", "m", "l", "log"}

type generator struct {
	*rand.Rand
	nodes    int
	restless float64 // the chance that an event changes a variable
	saysIdle bool
	inbox    [][]string
	messages int
	text     bytes.Buffer
}

type line struct {
	Node  string         `json:"node"`
	Role  string         `json:"role,omitempty"`
	State map[string]any `json:"state,omitempty"`
	Unset []string       `json:"unset,omitempty"`
	Send  []string       `json:"send,omitempty"`
	Recv  []string       `json:"recv,omitempty"`
	Idle  bool           `json:"idle,omitempty"`
	At    string         `json:"at,omitempty"`
}

func (g *generator) event(node int, first bool) {
	l := line{Node: fmt.Sprint("n", node), State: map[string]any{}, Idle: g.saysIdle && g.IntN(3) > 0}
	l.At = fmt.Sprint("f.go:", g.IntN(2))
	if first {
		l.Role = "p"
		if node == g.nodes-1 || node == 2 && g.IntN(2) == 0 {
			l.Role = "q"
		}
	}
	for _, name := range variables {
		late := node == 1 && g.IntN(8) == 0
		if first && !late || !first && g.Float64() < g.restless {
			l.State[name] = g.value(name, node, first)
		} else if !first && g.IntN(60) == 0 {
			l.Unset = append(l.Unset, name)
		}
	}
	g.exchange(node, &l)
	if err := json.NewEncoder(&g.text).Encode(l); err != nil {
		panic(err)
	}
}

// exchange has an event receive and send some messages.
func (g *generator) exchange(node int, l *line) {
	for len(g.inbox[node]) > 0 && g.IntN(4) > 0 {
		i := g.IntN(len(g.inbox[node]))
		l.Recv, g.inbox[node] = append(l.Recv, g.inbox[node][i]), slices.Delete(g.inbox[node], i, i+1)
	}
	for len(l.Send) < 2 && g.IntN(5) < 2 {
		g.messages++
		l.Send = append(l.Send, fmt.Sprint("m", g.messages))
		for to := range g.nodes {
			if to != node && g.IntN(2) == 0 {
				g.inbox[to] = append(g.inbox[to], l.Send[len(l.Send)-1])
			}
		}
	}
}

// value returns a value for a variable. Nodes tend to start alike, so that many
// invariants come near to holding.
func (g *generator) value(name string, node int, first bool) any {
	small := func(n int) int {
		if first && g.IntN(6) > 0 {
			return 0
		}
		return g.IntN(n)
	}
	switch name {
	case "id":
		return node
	case "parent":
		return []any{nil, 0, 1, 2, 1, 0}[small(6)]
	case "on":
		return small(2) == 1
	case "mode":
		return []string{"a", "b", "c"}[small(3)]
	case "mixed":
		return []any{1, nil, 0.5, "s", "t", true, []int{1}, uint64(1<<63 + 1), -2.25, map[string]int{"1": 1}}[small(10)]
	case "m":
		m := map[string]int{}
		for range small(4) {
			m[fmt.Sprint(g.IntN(3))] = g.IntN(2)
		}
		return m
	case "l":
		l := []int{}
		for range small(4) {
			l = append(l, g.IntN(3))
		}
		return l
	case "log":
		log, first := []map[string]int{}, small(2)
		for i := range g.IntN(4) {
			log = append(log, map[string]int{"i": first + i - small(8)/7, "t": small(2), "data": small(2)})
		}
		return log
	}
	return small(4)
}
