// Package clocks recovers a run's messages from the vector clocks of its events.
//
// A clock says what an event had heard of, but not from whom. Each entry that an event
// raised names an event of another node that came before it. Some of those it heard of
// only at second hand, and they are known by the clock of another that it names:
//
//	a1 {a:1}
//	b1 {a:1, b:1}         a1 → b1
//	b2 {a:1, b:2}
//	c1 {a:1, b:2, c:1}    b2 → c1; not a1 → c1, since b2 knew of a1
//
// What is left are the senders. If a sender's event was not logged, its node's last
// before it stands in, and the message is Indirect. So is one that may have been passed
// on by events that were not logged.
package clocks

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A Set holds the clocks of one run. Give it each event's clock with Entry and then
// Stamp, in the order of that node's events, and at the end call Deliver. It keeps
// only the entries that each event raised. The zero Set is empty.
type Set struct {
	byName  map[string]*clockOwner
	owners  []*clockOwner
	pending []clockEntry // of the event being read
}

// A clockOwner is a node that some clock names. It may have left no log.
type clockOwner struct {
	name   string
	id     int32
	node   int32   // its index in the run, if it has stamps
	stamps []stamp // its events that have a clock
	raised []clockEntry
	known  []int64 // by owner: the latest clock

	// learned lists by owner the stamps at which that entry rose.
	learned [][]lesson
}

type clockEntry struct {
	owner int32
	count int64
}

// A stamp is an event that has a clock.
type stamp struct {
	state     int32
	raisedEnd int   // its entries of other nodes end here in raised
	count     int64 // its own entry
	weight    int64 // the sum of its entries, which grows along every chain
}

// A lesson is the count to which one of a node's stamps raised an entry.
type lesson struct {
	stamp int32
	count int64
}

func (c *Set) owner(name []byte) *clockOwner {
	o := c.byName[string(name)]
	if o == nil {
		if c.byName == nil {
			c.byName = map[string]*clockOwner{}
		}
		o = &clockOwner{name: string(name), id: int32(len(c.owners))}
		c.byName[o.name], c.owners = o, append(c.owners, o)
	}
	return o
}

// Entry adds an entry to the clock of the event being read.
func (c *Set) Entry(node []byte, count int64) error {
	if count > 0 {
		c.pending = append(c.pending, clockEntry{c.owner(node).id, count})
	}
	if len(c.owners) > input.MaxNodes {
		return input.ErrTooManyNodes
	}
	return nil
}

// ParseCount reads a clock's entry for a node.
func ParseCount(node, text []byte) (int64, error) {
	v, ok := input.ParseNumber(text)
	count, whole := v.Int()
	if !ok || !whole || count < 0 {
		return 0, fmt.Errorf("the clock's entry for %q %w", node, input.MustBe("a count", text))
	}
	return count, nil
}

// Stamp gives the entries since its last call to an event of the named node.
func (c *Set) Stamp(node string, e model.Event) error {
	o := c.owner([]byte(node))
	o.node = e.Node
	for len(o.known) < len(c.owners) {
		o.known, o.learned = append(o.known, 0), append(o.learned, nil)
	}
	s := stamp{state: e.State}
	if len(o.stamps) > 0 {
		s.weight = o.stamps[len(o.stamps)-1].weight
	}
	for _, entry := range c.pending {
		known := &o.known[entry.owner]
		if entry.owner == o.id && entry.count < *known {
			return fmt.Errorf("the clock of %q goes back from %d to %d; %w", node, *known, entry.count, input.ErrTwoRuns)
		}
		if entry.count <= *known {
			continue
		}
		s.weight += entry.count - *known
		*known = entry.count
		if entry.owner != o.id {
			o.raised = append(o.raised, entry)
			o.learned[entry.owner] = append(o.learned[entry.owner], lesson{int32(len(o.stamps)), entry.count})
		}
	}
	s.count, s.raisedEnd = o.known[o.id], len(o.raised)
	o.stamps, c.pending = append(o.stamps, s), c.pending[:0]
	return nil
}

// knows reports whether the clock of the owner's stamp has reached entry.
func (o *clockOwner) knows(stamp int, entry clockEntry) bool {
	if stamp < 0 || int(entry.owner) >= len(o.learned) {
		return false
	}
	lessons := o.learned[entry.owner]
	i := sort.Search(len(lessons), func(i int) bool { return int(lessons[i].stamp) > stamp })
	return i > 0 && lessons[i-1].count >= entry.count
}

// A source is an event that a clock names.
type source struct {
	clockEntry
	stamp  int  // the event's, or else the last before it, or -1
	logged bool // the stamp is the event's own
	weight int64
}

func (c *Set) source(entry clockEntry) source {
	stamps := c.owners[entry.owner].stamps
	i, logged := slices.BinarySearchFunc(stamps, entry.count, func(s stamp, count int64) int { return cmp.Compare(s.count, count) })
	s := source{clockEntry: entry, stamp: i, logged: logged}
	if !logged {
		s.stamp--
	}
	if s.stamp >= 0 {
		s.weight = stamps[s.stamp].weight + entry.count - stamps[s.stamp].count
	}
	return s
}

// direct returns the events that the entries name, less those that another of
// them already follows.
func (c *Set) direct(entries []clockEntry, scratch []source) []source {
	all := scratch[:0]
	for _, entry := range entries {
		all = append(all, c.source(entry))
	}
	// An event weighs more than all that it follows, and so comes before them here.
	slices.SortFunc(all, func(a, b source) int { return cmp.Compare(b.weight, a.weight) })
	kept := all[:0]
	for _, s := range all {
		if !slices.ContainsFunc(kept, func(k source) bool { return c.owners[k.owner].knows(k.stamp, s.clockEntry) }) {
			kept = append(kept, s)
		}
	}
	return kept
}

// mayRelay reports whether news of entry may have come through s, in events
// that were not logged.
func (c *Set) mayRelay(s source, entry clockEntry) bool {
	o := c.owners[s.owner]
	return !s.logged && (s.stamp+1 == len(o.stamps) || o.knows(s.stamp+1, entry))
}

// Deliver adds the messages that the clocks show, beyond those that the run has,
// and returns the events that learned something.
func (c *Set) Deliver(b *model.Builder) (receives []model.Event) {
	if len(c.owners) == 0 {
		return nil
	}
	type link struct {
		from int32
		to   model.Event
	}
	named := map[link]bool{}
	for _, m := range b.Run.Messages {
		named[link{m.Send.Node, m.Receive}] = true
	}
	var sources []source
	for _, o := range c.owners {
		if len(o.stamps) == 0 && b.Find(o.name) == nil {
			b.Warn("%s: clocks name %q, which left no log; what it sent counts as input from outside", b.Run.Name, o.name)
		} else if len(o.stamps) == 0 {
			b.Warn("%s: clocks name %q, whose own events have none; what it sent counts as input from outside", b.Run.Name, o.name)
		}
		start := 0
		for _, stamp := range o.stamps {
			sources = c.direct(o.raised[start:stamp.raisedEnd], sources)
			start = stamp.raisedEnd
			receive := model.Event{Node: o.node, State: stamp.state}
			if len(sources) > 0 {
				receives = append(receives, receive)
			}
			for _, s := range sources {
				sender := c.owners[s.owner]
				if s.stamp < 0 || named[link{sender.node, receive}] {
					continue
				}
				relayed := slices.ContainsFunc(sources, func(via source) bool { return c.mayRelay(via, s.clockEntry) })
				send := model.Event{Node: sender.node, State: sender.stamps[s.stamp].state}
				b.Run.Messages = append(b.Run.Messages, model.Message{Send: send, Receive: receive, Indirect: !s.logged || relayed})
			}
		}
	}
	return receives
}

// Awaits reports whether c names a node that only the other has the clocks of.
func (c *Set) Awaits(other *Set) bool {
	return slices.ContainsFunc(c.owners, func(o *clockOwner) bool {
		theirs := other.byName[o.name]
		return len(o.stamps) == 0 && theirs != nil && len(theirs.stamps) > 0
	})
}

// WarnOfShortLogs warns of each node whose last event comes before one that a clock names.
func (c *Set) WarnOfShortLogs(b *model.Builder) {
	for _, o := range c.owners {
		latest := int64(0)
		for _, other := range c.owners {
			if int(o.id) < len(other.known) {
				latest = max(latest, other.known[o.id])
			}
		}
		if len(o.stamps) > 0 && latest > o.known[o.id] {
			b.Warn("%s: the log of %q ends at its event %d, but clocks name its event %d; it is cut short, or from another run",
				b.Run.Name, o.name, o.known[o.id], latest)
		}
	}
}
