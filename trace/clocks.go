package trace

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
)

// A clockSet recovers a run's messages from the vector clocks of its events.
// It keeps only the entries that each event raised.
type clockSet struct {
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

type stamp struct {
	state     int32
	raisedEnd int   // its entries of other nodes end here in raised
	count     int64 // its own entry
	weight    int64 // the sum of its entries, which grows along every chain
}

type lesson struct {
	stamp int32
	count int64
}

func (c *clockSet) owner(name []byte) *clockOwner {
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

// entry adds an entry to the clock of the event being read.
func (c *clockSet) entry(node []byte, count int64) error {
	if count > 0 {
		c.pending = append(c.pending, clockEntry{c.owner(node).id, count})
	}
	if len(c.owners) > maxNodes {
		return errTooManyNodes
	}
	return nil
}

// parseCount reads a clock's entry for a node.
func parseCount(node, text []byte) (int64, error) {
	v, ok := parseNumber(text)
	count, whole := v.Int()
	if !ok || !whole || count < 0 {
		return 0, fmt.Errorf("the clock's entry for %q %w", node, mustBe("a count", text))
	}
	return count, nil
}

// stamp gives the entries since its last call to an event of the named node.
func (c *clockSet) stamp(node string, e Event) error {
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
			return fmt.Errorf("the clock of %q goes back from %d to %d; %w", node, *known, entry.count, errTwoRuns)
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

func (c *clockSet) source(entry clockEntry) source {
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
func (c *clockSet) direct(entries []clockEntry, scratch []source) []source {
	all := scratch[:0]
	for _, entry := range entries {
		all = append(all, c.source(entry))
	}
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
func (c *clockSet) mayRelay(s source, entry clockEntry) bool {
	o := c.owners[s.owner]
	return !s.logged && (s.stamp+1 == len(o.stamps) || o.knows(s.stamp+1, entry))
}

// deliver adds the messages that the clocks show, beyond those that the run has,
// and returns the events that learned something.
func (c *clockSet) deliver(b *builder) (receives []Event) {
	if len(c.owners) == 0 {
		return nil
	}
	type link struct {
		from int32
		to   Event
	}
	named := map[link]bool{}
	for _, m := range b.run.Messages {
		named[link{m.Send.Node, m.Receive}] = true
	}
	var sources []source
	for _, o := range c.owners {
		if len(o.stamps) == 0 && b.nodes[o.name] == nil {
			b.warn("%s: clocks name %q, which left no log; what it sent counts as input from outside", b.run.Name, o.name)
		} else if len(o.stamps) == 0 {
			b.warn("%s: clocks name %q, whose own events have none; what it sent counts as input from outside", b.run.Name, o.name)
		}
		start := 0
		for _, stamp := range o.stamps {
			sources = c.direct(o.raised[start:stamp.raisedEnd], sources)
			start = stamp.raisedEnd
			receive := Event{o.node, stamp.state}
			if len(sources) > 0 {
				receives = append(receives, receive)
			}
			for _, s := range sources {
				sender := c.owners[s.owner]
				if s.stamp < 0 || named[link{sender.node, receive}] {
					continue
				}
				relayed := slices.ContainsFunc(sources, func(via source) bool { return c.mayRelay(via, s.clockEntry) })
				send := Event{sender.node, sender.stamps[s.stamp].state}
				b.run.Messages = append(b.run.Messages, Message{send, receive, !s.logged || relayed})
			}
		}
	}
	return receives
}

// awaits reports whether c names a node that only the other has the clocks of.
func (c *clockSet) awaits(other *clockSet) bool {
	return slices.ContainsFunc(c.owners, func(o *clockOwner) bool {
		theirs := other.byName[o.name]
		return len(o.stamps) == 0 && theirs != nil && len(theirs.stamps) > 0
	})
}
