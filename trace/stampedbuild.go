package trace

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A stampedBuilder makes one run of stamped events.
type stampedBuilder struct {
	*builder
	clocks clockSet
	events [][]*stampedEvent // by node, and by state less one
	gaps   int
	gap    string // the first, in words
}

func buildStamped(name string, entries []*stampedEvent) (*Run, error) {
	b := &stampedBuilder{builder: newBuilder(name)}
	b.describe = func(e Event) string {
		return fmt.Sprintf("the event of %q at %s", b.entry(e).host, b.entry(e).place())
	}
	byHost := map[string][]*stampedEvent{}
	for _, e := range entries {
		if byHost[e.host] == nil {
			b.member(b.node(e.host), b.role(defaultRole), e.host)
		}
		byHost[e.host] = append(byHost[e.host], e)
	}
	b.events = make([][]*stampedEvent, len(b.run.Nodes))
	for _, n := range b.run.Nodes {
		if err := b.addNode(n, byHost[n.Name]); err != nil {
			return nil, err
		}
	}

	receives := b.clocks.deliver(b.builder)
	receives = append(receives, b.deliverOvertaken(receives)...)
	for _, e := range receives {
		b.run.Nodes[e.Node].Idle[e.State-1] = true
	}
	for _, n := range b.run.Nodes {
		n.Idle[n.Len()] = true
	}
	b.warnOfMissingEvents()
	b.warnOfIslands()
	return b.complete()
}

// complete orders the events as they will be when an export is read. Only times
// can say that this is the order in which they happened.
func (b *stampedBuilder) complete() (*Run, error) {
	b.run.Order = b.run.nodeByNode()
	run, err := b.finish()
	if err != nil {
		return nil, err
	}
	_, timed := run.timeRanks()
	run.Observed = run.Observed && timed
	run.sortMessages()
	return run, nil
}

func (b *stampedBuilder) entry(e Event) *stampedEvent { return b.events[e.Node][e.State-1] }

// addNode adds a node's entries in the order of its own counts, since threads
// may have written them in another.
func (b *stampedBuilder) addNode(n *Node, entries []*stampedEvent) error {
	for i := 1; i < len(entries); i++ {
		if before, e := entries[i-1], entries[i]; e.count == before.count && !e.dump && !before.dump && e.count > 1 {
			e.repeats = true
		}
	}
	slices.SortStableFunc(entries, func(x, y *stampedEvent) int {
		if x.count != y.count || x.dump == y.dump {
			return cmp.Compare(x.count, y.count)
		}
		if x.dump {
			return 1
		}
		return -1
	})
	before := &stampedEvent{}
	for _, e := range entries {
		switch same := e.count == before.count; {
		case same && !e.dump && !e.repeats:
			return fmt.Errorf("%s: event %d of %q was already logged at %s; if these are two runs, give each a file or folder of its own, or a --delimiter",
				e.place(), e.count, e.host, before.place())
		case same && e.dump && !before.dump && e.weight != before.weight:
			return fmt.Errorf("%s: the dump's clock is not that of event %d of %q at %s; %w", e.place(), e.count, e.host, before.place(), errTwoRuns)
		case !same || !e.dump || before.dump: // an event's first dump shows the state that it led to
			if err := b.addEvent(n, e, before); err != nil {
				return fmt.Errorf("%s: %w", e.place(), err)
			}
		}
		if err := b.setVariables(n.Members[0], int32(n.Len()), e); err != nil {
			return fmt.Errorf("%s: %w", e.place(), err)
		}
		before = e
	}
	return nil
}

func (b *stampedBuilder) addEvent(n *Node, e, before *stampedEvent) error {
	if before.count > 0 && e.count > before.count+1 {
		if b.gaps++; b.gaps == 1 {
			b.gap = fmt.Sprintf("%s: the clock of %q skips from %d to %d", e.place(), e.host, before.count, e.count)
		}
	}
	event := n.event(e.time)
	n.setLabel(e.message)
	b.events[n.index] = append(b.events[n.index], e)
	for _, entry := range e.clock {
		if err := b.clocks.entry([]byte(entry.host), entry.count); err != nil {
			return err
		}
	}
	return b.clocks.stamp(n.Name, event)
}

func (b *stampedBuilder) setVariables(m *Member, state int32, e *stampedEvent) error {
	var point Value
	if e.point != "" {
		point = value.OfString(e.point)
	}
	m.Points.set(state, point, nil)

	var site *string
	for name, val := range e.variables {
		if site == nil {
			site = new(e.place())
		}
		v := m.Role.variable(name)
		if err := checkSize(m.Role.Name, len(m.Role.Members), len(m.Role.Vars)); err != nil {
			return err
		}
		m.column(v).set(state, val, site)
	}
	return nil
}

func (b *stampedBuilder) warnOfMissingEvents() {
	if b.gaps > 0 {
		b.warn("%s; what the events that are not logged did is not seen; such gaps: %d", b.gap, b.gaps)
	}
	for _, o := range b.clocks.owners {
		latest := int64(0)
		for _, other := range b.clocks.owners {
			if int(o.id) < len(other.known) {
				latest = max(latest, other.known[o.id])
			}
		}
		if len(o.stamps) > 0 && latest > o.known[o.id] {
			b.warn("%s: the log of %q ends at its event %d, but clocks name its event %d; it is cut short, or from another run",
				b.run.Name, o.name, o.known[o.id], latest)
		}
	}
}

// warnOfIslands notices the logs that an earlier run has left under other names.
func (b *stampedBuilder) warnOfIslands() {
	island := make([]int32, len(b.run.Nodes))
	for i := range island {
		island[i] = int32(i)
	}
	find := func(node int32) int32 {
		for ; island[node] != node; node = island[node] {
			island[node] = island[island[node]]
		}
		return node
	}
	for _, m := range b.run.Messages {
		island[find(m.Send.Node)] = find(m.Receive.Node)
	}
	for _, m := range b.run.Messages {
		one, other := b.run.Messages[0].Send, m.Send
		if find(one.Node) != find(other.Node) && b.entry(one).path != b.entry(other).path {
			b.warn("%s: nothing links %q and its peers to %q and its peers, yet they are read as one run; %v",
				b.run.Name, b.entry(one).host, b.entry(other).host, errTwoRuns)
			return
		}
	}
}
