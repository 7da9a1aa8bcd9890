package infer_test

// These tests mine small made-up systems, each with its members arranged in another way.

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

// A script writes a run, one member's step at a time.
type script struct {
	*rand.Rand
	text     strings.Builder
	messages int
}

// An actor is a member of a scripted run.
type actor struct {
	node, name, role string
	vars, state      state
}

// step notes an actor's state. If there is a sender, a message from that one led to it.
func (s *script) step(a, sender *actor) {
	member := state{"role": a.role, "state": a.state}
	if a.vars != nil {
		member["vars"] = a.vars
	}
	line := state{"node": a.node, "members": state{a.name: member}}
	if sender != nil {
		s.messages++
		fmt.Fprintf(&s.text, `{"node":%q,"send":%d}`+"\n", sender.node, s.messages)
		line["recv"] = s.messages
	}
	if err := json.NewEncoder(&s.text).Encode(line); err != nil {
		panic(err)
	}
}

// wantMined mines three runs of a script. Some rows must follow from the table, and a fourth run must pass it.
func wantMined(t *testing.T, write func(*script), wanted ...string) {
	t.Helper()
	var runs []*trace.Run
	for seed := range uint64(4) {
		s := &script{Rand: rand.New(rand.NewPCG(seed, 2))}
		write(s)
		runs = append(runs, readRuns(s.text.String())...)
	}
	mined, report := mine(t, runs[:3], infer.Options{})
	wantImplied(t, runs[:3], mined, wanted)
	for _, r := range infer.Check(runs[3:], saved(report), infer.Options{}) {
		if r.Verdict == infer.Violated {
			t.Errorf("on a fresh run: %s", r)
		}
	}
}

func TestEndsOfALink(t *testing.T) {
	t.Parallel()
	wantMined(t, func(s *script) {
		var links [][2]*actor
		for i := range 4 {
			for k := range i {
				var link [2]*actor
				for side, nodes := range [][2]int{{i, k}, {k, i}} {
					here, there := fmt.Sprint("host-", nodes[0]), fmt.Sprint("host-", nodes[1])
					link[side] = &actor{node: here, name: here + there, role: "conn", state: state{"here": here, "there": there, "muting": false, "muted": false}}
					s.step(link[side], nil)
				}
				links = append(links, link)
			}
		}
		for range 200 {
			link, side := links[s.IntN(len(links))], s.IntN(2)
			near, far := link[side], link[1-side]
			near.state["muting"] = near.state["muting"] == false
			s.step(near, nil)
			far.state["muted"] = near.state["muting"]
			s.step(far, near)
		}
	}, `quiet forall a, b in conn: a.here == b.there && b.here == a.there => a.muting == b.muted`)
}

func TestSetsOfMembersUnderAKey(t *testing.T) {
	t.Parallel()
	wantMined(t, func(s *script) {
		var nodes []*actor
		meshes := map[*actor]map[string]map[string]bool{}
		topics := []string{"topic-1", "topic-2", "topic-3", "topic-4"}
		note := func(a, sender *actor) {
			mesh := state{}
			for topic, peers := range meshes[a] {
				mesh[topic] = append([]string{}, slices.Sorted(maps.Keys(peers))...)
			}
			a.state = state{"id": a.node, "mesh": mesh}
			s.step(a, sender)
		}
		for i := range 5 {
			a := &actor{node: fmt.Sprint("host-", i), name: fmt.Sprint("router", i), role: "router"}
			nodes, meshes[a] = append(nodes, a), map[string]map[string]bool{}
			note(a, nil)
		}
		for range 200 {
			order, topic := s.Perm(len(nodes)), topics[s.IntN(len(topics))]
			near, far := nodes[order[0]], nodes[order[1]]
			for _, ends := range [][3]*actor{{near, far, nil}, {far, near, near}} {
				mesh, other := meshes[ends[0]], ends[1].node
				if mesh[topic] == nil {
					mesh[topic] = map[string]bool{}
				}
				mesh[topic][other] = !mesh[topic][other]
				maps.DeleteFunc(mesh[topic], func(_ string, in bool) bool { return !in })
				note(ends[0], ends[2])
			}
		}
	}, `quiet forall a, b in router: all(keys(a.mesh), # not in b.mesh || b.id not in a.mesh[#] || a.id in b.mesh[#])`)
}

// usages gives each variable a place in the code, and a unit of its own.
func usages(of map[string]state) state {
	vars := state{}
	for name, usage := range of {
		usage["unit"] = name
		vars[name] = state{"place": name, "usages": state{name: usage}}
	}
	return vars
}

// The shards' numbers come from no message, so only their behaviour shows that they are groups.
// Seq is no epoch, and only the run shows that it counts the changes of the value.
func TestNumberedShardsAndTheirVersions(t *testing.T) {
	t.Parallel()
	vars := usages(map[string]state{
		"number": {"branches": 1},
		"epoch":  {"branches": 2, "sent": true, "received": true, "compared": []string{"epoch"}},
		"seq":    {"sent": true, "received": true},
		"value":  {"sent": true, "received": true},
	})
	wantMined(t, func(s *script) {
		shards := make([][]*actor, 3)
		for number := range shards {
			for node := range 3 {
				a := &actor{node: fmt.Sprint("n", node), name: fmt.Sprint("shard", node, number), role: "shard", vars: vars}
				a.state = state{"number": number, "epoch": 0, "seq": 0, "value": ""}
				shards[number] = append(shards[number], a)
				s.step(a, nil)
			}
		}
		for range 150 {
			replicas := shards[s.IntN(len(shards))]
			primary := replicas[0]
			next := maps.Clone(primary.state)
			if s.IntN(5) == 0 {
				next["epoch"] = next["epoch"].(int) + 1
			} else {
				next["seq"], next["value"] = next["seq"].(int)+1, fmt.Sprint("x", s.Int())
			}
			for _, a := range replicas {
				a.state = next
				s.step(a, map[bool]*actor{true: primary}[a != primary])
			}
		}
	}, `always forall a, b in shard: a.number == b.number && a.seq == b.seq => a.value == b.value`)
}
