package clocked

// This file makes one run of stamped events.
//
// Each node's entries are sorted by its own count, and become its events. The clocks give
// the messages. No log says when a node was idle, so it is taken to be just before each
// receive, and at its end.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/clocks"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A builder makes one run of stamped events.
type builder struct {
	*model.Builder
	clocks clocks.Set
	events [][]*stampedEvent // by node, and by state less one
	gaps   int
	gap    string // the first, in words
}

func buildStamped(name string, entries []*stampedEvent) (*model.Run, error) {
	b := &builder{Builder: model.NewBuilder(name)}
	b.Describe = func(e model.Event) string {
		return fmt.Sprintf("the event of %q at %s", b.entry(e).host, b.entry(e).place())
	}
	byHost := map[string][]*stampedEvent{}
	for _, e := range entries {
		if byHost[e.host] == nil {
			b.Member(b.Node(e.host), b.Role(model.DefaultRole), e.host)
		}
		byHost[e.host] = append(byHost[e.host], e)
	}
	b.events = make([][]*stampedEvent, len(b.Run.Nodes))
	for _, n := range b.Run.Nodes {
		if err := b.addNode(n, byHost[n.Name]); err != nil {
			return nil, err
		}
	}

	receives := b.clocks.Deliver(b.Builder)
	receives = append(receives, b.deliverOvertaken(receives)...)
	for _, e := range receives {
		b.Run.Nodes[e.Node].Idle[e.State-1] = true
	}
	for _, n := range b.Run.Nodes {
		n.Idle[n.Len()] = true
	}
	b.warnOfMissingEvents()
	b.warnOfIslands()
	return b.complete()
}

// complete orders the events as they will be when an export is read. Only times
// can say that this is the order in which they happened.
func (b *builder) complete() (*model.Run, error) {
	b.Run.Order = model.NodeByNode(b.Run)
	run, err := b.Finish()
	if err != nil {
		return nil, err
	}
	run.Observed = run.Observed && model.IsTimed(run)
	model.SortMessages(run)
	return run, nil
}

func (b *builder) entry(e model.Event) *stampedEvent { return b.events[e.Node][e.State-1] }

// addNode adds a node's entries in the order of its own counts, since threads
// may have written them in another.
func (b *builder) addNode(n *model.Node, entries []*stampedEvent) error {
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
			return fmt.Errorf("%s: the dump's clock is not that of event %d of %q at %s; %w", e.place(), e.count, e.host, before.place(), input.ErrTwoRuns)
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

func (b *builder) addEvent(n *model.Node, e, before *stampedEvent) error {
	if before.count > 0 && e.count > before.count+1 {
		b.gaps++
		if b.gaps == 1 {
			b.gap = fmt.Sprintf("%s: the clock of %q skips from %d to %d", e.place(), e.host, before.count, e.count)
		}
	}
	event := model.AddEvent(n, e.time)
	model.SetLabel(n, e.message)
	b.events[model.IndexOf(n)] = append(b.events[model.IndexOf(n)], e)
	for _, entry := range e.clock {
		if err := b.clocks.Entry([]byte(entry.host), entry.count); err != nil {
			return err
		}
	}
	return b.clocks.Stamp(n.Name, event)
}

func (b *builder) setVariables(m *model.Member, state int32, e *stampedEvent) error {
	var point value.Value
	if e.point != "" {
		point = value.OfString(e.point)
	}
	model.Set(&m.Points, state, point, nil)

	var site *string
	for name, val := range e.variables {
		if site == nil {
			site = new(e.place())
		}
		v := model.EnsureVar(m.Role, name)
		if err := input.CheckSize(m.Role.Name, len(m.Role.Members), len(m.Role.Vars)); err != nil {
			return err
		}
		model.Set(model.EnsureColumn(m, v), state, val, site)
	}
	return nil
}

func (b *builder) warnOfMissingEvents() {
	if b.gaps > 0 {
		b.Warn("%s; what the events that are not logged did is not seen; such gaps: %d", b.gap, b.gaps)
	}
	b.clocks.WarnOfShortLogs(b.Builder)
}

// warnOfIslands notices the logs that an earlier run has left under other names.
func (b *builder) warnOfIslands() {
	island := make([]int32, len(b.Run.Nodes))
	for i := range island {
		island[i] = int32(i)
	}
	find := func(node int32) int32 {
		for ; island[node] != node; node = island[node] {
			island[node] = island[island[node]]
		}
		return node
	}
	for _, m := range b.Run.Messages {
		island[find(m.Send.Node)] = find(m.Receive.Node)
	}
	for _, m := range b.Run.Messages {
		one, other := b.Run.Messages[0].Send, m.Send
		if find(one.Node) != find(other.Node) && b.entry(one).path != b.entry(other).path {
			b.Warn("%s: nothing links %q and its peers to %q and its peers, yet they are read as one run; %v",
				b.Run.Name, b.entry(one).host, b.entry(other).host, input.ErrTwoRuns)
			return
		}
	}
}
