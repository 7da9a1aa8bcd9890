// Package faults injects faults into a running system when its global state meets
// a condition, and afterwards checks from the logs that it did. The idea is Loki's:
// Lefever, Cukier and Sanders, "An experimental evaluation of correlated network
// partitions in the Coda distributed file system".
package faults

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A Plan is a file of rules and measures.
type Plan struct {
	Rules    []*Rule
	Measures []*Measure
}

// A Rule says when to do what.
type Rule struct {
	Name  string // as given, or else by its line
	Place string // its file and line

	after   *Rule
	wait    interval
	when    *condition // or nil
	actions []action
	times   int // how often it fires; 0 for always
}

// names returns those that the rule's actions may use.
func (r *Rule) names() []lang.Binding {
	switch {
	case r == nil:
		return nil
	case r.when != nil:
		return r.when.names
	}
	return r.after.names()
}

// An interval is a time, or a range to draw one from.
type interval struct{ least, most time.Duration }

func (i interval) draw(r *rand.Rand) time.Duration {
	return i.least + time.Duration(r.Int64N(int64(i.most-i.least)/1e6+1))*time.Millisecond
}

// A verb is what an action does.
type verb string

const (
	kill      verb = "kill"
	restart   verb = "restart"
	pause     verb = "pause"
	partition verb = "partition"
	heal      verb = "heal"
	drop      verb = "drop"
	delay     verb = "delay"
	mark      verb = "mark" // nothing but a moment, for a later rule or a measure
)

var verbs = []verb{kill, restart, pause, partition, heal, drop, delay, mark}

func (v verb) isOfLinks() bool { return v == partition || v == drop || v == delay }

type action struct {
	verb     verb
	from, to group // only a verb of links has to
	oneWay   bool
	percent  float64
	delay    interval
	lasts    interval // 0 for good
}

// A group is some nodes. With none, it is all others that have watched state.
type group []target

// A target is the node of a bound member, or else one that is named.
type target struct {
	binding int
	node    string
}

// A fault is an action, with its nodes named and its times drawn.
type fault struct {
	verb         verb
	from, to     []node
	oneWay       bool
	percent      float64
	delay, lasts time.Duration

	arena   *arena
	refused bool
	acted   bool // some traffic has met it
}

// resolve takes each quoted name for that of a process.
func (a action) resolve(bound []*member, r *rand.Rand) fault {
	nodes := func(g group) (found []node) {
		for _, t := range g {
			if t.node == "" {
				found = append(found, bound[t.binding].home())
			} else {
				found = append(found, node{name: t.node})
			}
		}
		return found
	}
	return fault{verb: a.verb, from: nodes(a.from), to: nodes(a.to), oneWay: a.oneWay, percent: a.percent, delay: a.delay.draw(r), lasts: a.lasts.draw(r)}
}

// String returns the fault as a rule's action.
func (f fault) String() string {
	list := func(nodes []node) string {
		quoted := make([]string, len(nodes))
		for i, n := range nodes {
			quoted[i] = strconv.Quote(n.name)
		}
		if nodes == nil {
			return "*"
		}
		return strings.Join(quoted, ", ")
	}
	words := []string{string(f.verb)}
	if f.verb == drop && f.percent < 100 {
		words = append(words, fmt.Sprint(f.percent, "%"))
	} else if f.verb == delay {
		words = append(words, f.delay.String())
	}
	if f.from != nil || f.verb != heal && f.verb != mark {
		words = append(words, list(f.from))
	}
	if f.oneWay {
		words = append(words, "->", list(f.to))
	} else if f.to != nil {
		words = append(words, "<->", list(f.to))
	}
	if f.lasts > 0 {
		words = append(words, "for", f.lasts.String())
	}
	return strings.Join(words, " ")
}

var identifier = pattern.Lazy(`[\pL_][\pL\pN_]*`)

// heldNames returns words among which are the names of the variables that the
// rules' conditions read.
func (p *Plan) heldNames() (names []string) {
	for _, r := range p.Rules {
		if r.when != nil {
			names = append(names, identifier().FindAllString(r.when.source, -1)...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
