package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/testkit/sim"
)

// rows lists the benchmarks in the order of the table.
var rows = []row{
	{"5-nodes", target{time: 5 * time.Second, memory: 500 * mib}, atSize(5)},
	{"100-nodes", target{time: 30 * time.Second, memory: 2048 * mib}, atSize(100)},
	{"1000-nodes", target{time: 30 * time.Second, memory: 2048 * mib}, atSize(1000)},
	{"tenfold", target{growth: 12}, tenfold},
	{"silent", target{growth: 12}, silent},
	{"2000-keys", target{time: time.Second, slowdown: 5}, smallStores},
	{"20000-keys", target{growth: 12}, largeStores},
	{"groupcache", target{time: time.Second / 2}, groupcache},
	{"etcd", target{slowdown: 5}, etcd},
	{"nats", target{time: 10 * time.Second}, wideNATS},
	{"1000-runs", target{memory: 1024 * mib}, checked(1000, 20_000)},
	{"long-run", target{memory: 1024 * mib}, checked(1, 20*million)},
	{"star7", target{speedup: 100}, besideDinv(star, 7, 7015)},
	{"random5", target{speedup: 100}, besideDinv(random, 5, 513)},
	{"schedule", target{speedup: 15}, daikonTrace("schedule")},
	{"print_tokens", target{speedup: 15}, daikonTrace("print_tokens")},
	{"100-variables", target{speedup: 20, thrift: 4}, wideTrace(100, true)},
	{"300-variables", target{time: 10 * time.Second}, wideTrace(300, false)}, // Daikon takes too long to wait for
	{"writes", target{perWrite: 100 * time.Nanosecond}, written("scalar", "entry", "append", "unwatched")},
	{"steps", target{perWrite: 250 * time.Nanosecond}, written("step")},
	{"rewatch", target{slowdown: 1.5}, rewatch},
	{"live", target{slowdown: 2}, live},
}

type row struct {
	name   string
	target target
	trials func(*bench) []trial
}

func rowNames() []string {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	return names
}

// A trial is one line of the table.
type trial struct {
	about   string
	ours    job
	beside  job    // a peer, or cutmine on a tenth of the input; it may be zero
	missing string // what the user has to supply for a job that is zero
}

const million = 1_000_000

func (b *bench) scaled(n int) int { return max(int(float64(n)*b.scale), 1) }

// command returns cutmine with some arguments, and then the inputs.
func (b *bench) command(inputs []input, args ...string) job {
	j := job{name: "cutmine", args: append([]string{b.cutmine}, args...), inputs: inputs}
	for _, in := range inputs {
		j.args = append(j.args, in.path)
	}
	return j
}

func (b *bench) analyze(runs ...input) job { return b.command(runs, "analyze") }

// analyzeAll lists all that held, as Daikon does.
func (b *bench) analyzeAll(runs ...input) job { return b.command(runs, "analyze", "--all") }

func (b *bench) invariants(name string, lines []string) input {
	return b.input(name, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
		return err
	})
}

// check writes some invariants to a file of the given name, and checks them.
func (b *bench) check(name string, invariants []string, runs ...input) job {
	return b.command(append([]input{b.invariants(name, invariants)}, runs...), "check")
}

func (b *bench) simulation(p sim.Protocol, o sim.Options) input {
	return b.input(fmt.Sprintf("%s-%d-%d-%d.jsonl", p.Name, o.Nodes, o.Events, o.Seed), func(w io.Writer) error { return p.Write(w, o) })
}

func (b *bench) simulated(p sim.Protocol, nodes, events int) job {
	return b.analyze(b.simulation(p, sim.Options{Nodes: nodes, Events: events, Seed: 1}))
}

// checked checks the first protocol's truths on some runs.
func checked(runs, events int) func(*bench) []trial {
	const nodes = 5
	return func(b *bench) []trial {
		p, runs, events := b.protocols[0], runs, events
		if runs > 1 {
			runs = b.scaled(runs)
		} else {
			events = b.scaled(events)
		}
		var inputs []input
		for seed := range uint64(runs) {
			inputs = append(inputs, b.simulation(p, sim.Options{Nodes: nodes, Events: events, Seed: seed + 1}))
		}
		about := fmt.Sprintf("check of %s, %d × %d events", p.Name, runs, events)
		return []trial{{about: about, ours: b.check(p.Name+".txt", p.Truths(nodes), inputs...)}}
	}
}

func atSize(nodes int) func(*bench) []trial {
	return func(b *bench) (trials []trial) {
		for _, p := range b.protocols {
			events := b.scaled(million)
			trials = append(trials, trial{about: fmt.Sprintf("%s, %d events", p.Name, events), ours: b.simulated(p, nodes, events)})
		}
		return trials
	}
}

func tenfold(b *bench) (trials []trial) {
	for _, nodes := range []int{5, 100} {
		for _, p := range b.protocols {
			events := b.scaled(million)
			trials = append(trials, trial{
				about:  fmt.Sprintf("%s, %d nodes, %d events", p.Name, nodes, events),
				ours:   b.simulated(p, nodes, events),
				beside: b.simulated(p, nodes, events/10).named("a tenth"),
			})
		}
	}
	return trials
}

func silent(b *bench) []trial {
	pair := func(states int) job {
		return b.analyze(b.input(fmt.Sprintf("silent-%d.jsonl", states), func(w io.Writer) error { return writeSilent(w, states) }))
	}
	states := b.scaled(million)
	return []trial{{
		about: fmt.Sprintf("2 nodes that never talk, %d states each", states),
		ours:  pair(states), beside: pair(states / 10).named("a tenth"),
	}}
}

func besideDinv(s shape, nodes, events int) func(*bench) []trial {
	return func(b *bench) []trial {
		run := play(s, nodes, b.scaled(events))
		name := fmt.Sprintf("talk-%d-%d", nodes, len(run))
		t := trial{
			about: fmt.Sprintf("%d nodes, %d events", nodes, len(run)),
			ours:  b.analyze(b.input(name+".jsonl", run.writeJSONL)),
		}
		var logs []input
		for node := range nodes {
			stem := filepath.Join(name, nodeName(node))
			logs = append(logs,
				b.input(stem+"Encoded.txt", func(w io.Writer) error { return run.writeDinvStates(w, node) }),
				b.input(stem+".log-Log.txt", func(w io.Writer) error { return run.writeDinvClocks(w, node) }))
		}
		t.beside, t.missing = dinv(logs)
		return []trial{t}
	}
}

func daikonTrace(name string) func(*bench) []trial {
	return func(b *bench) []trial {
		t := trial{about: "Daikon's own trace", missing: "needs -daikon-traces"}
		if b.traces != "" {
			stem := filepath.Join(b.traces, name)
			files := []input{{path: stem + ".decls.gz"}, {path: stem + ".dtrace.gz"}}
			t.ours = b.analyzeAll(files...)
			t.beside, t.missing = b.daikon(files...)
		}
		return []trial{t}
	}
}

func wideTrace(variables int, besideDaikon bool) func(*bench) []trial {
	return func(b *bench) []trial {
		samples := b.scaled(100_000)
		file := b.input(fmt.Sprintf("wide-%d-%d.dtrace", variables, samples), func(w io.Writer) error {
			return writeWide(w, variables, samples)
		})
		t := trial{about: fmt.Sprintf("one program point, %d samples", samples), ours: b.analyze(file)}
		if besideDaikon {
			t.ours = b.analyzeAll(file)
			t.beside, t.missing = b.daikon(file)
		}
		return []trial{t}
	}
}
