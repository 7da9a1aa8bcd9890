package units

// This file finds what each recorded place is directly compared with and assigned from.
//
// Directly means through no other recorded variable. So each one's value is followed
// forward through the places that only carry it, such as the fields of messages. After
//
//	send(Vote{Term: n.term})  …  if m.Term > n.term { n.term = m.Term }
//
// Vote.Term carries term, and so term is compared with itself and assigned from itself.

// evidence is what was found of one recorded place.
type evidence struct {
	conditions, tested map[*Place]bool
	compared, sources  map[*Place]bool
	sent, received     bool
	lowered            bool
}

type tracing struct {
	*Analysis
	found    map[*Place]*evidence
	assignee map[*Place][]*Place // where each place's value is assigned
	carried  map[*Place][]*Place // the recorded places whose value each place may hold
}

func (a *Analysis) findEvidence() map[*Place]*evidence {
	t := tracing{a, map[*Place]*evidence{}, map[*Place][]*Place{}, map[*Place][]*Place{}}
	for p := range a.recorded {
		t.found[p] = &evidence{conditions: map[*Place]bool{}, tested: map[*Place]bool{}, compared: map[*Place]bool{}, sources: map[*Place]bool{}}
	}
	for x := range a.facts {
		if x.relation == assigned && (x.tie <= shifted || x.a.is(wire) || x.b.is(wire)) {
			t.assignee[x.b] = append(t.assignee[x.b], x.a)
		}
	}
	for p := range a.recorded {
		t.trace(p)
	}
	t.traceMessages()
	for x := range a.facts {
		t.weigh(x)
	}
	return t.found
}

// carries reports whether values are followed through p.
func (t tracing) carries(p *Place) bool {
	r := t.recorded[p]
	return p.is(shared) && (r == nil || p.root.message && !r.variable)
}

// follow visits each place that the values of some places are assigned to.
func (t tracing) follow(from []*Place, visit func(*Place)) {
	seen := map[*Place]bool{}
	for ; len(from) > 0; from = from[1:] {
		// To assign a collection is to assign what is within it.
		for outer := from[0]; outer != nil; outer = outer.parent {
			for _, to := range t.assignee[outer] {
				if !to.is(wire) {
					to = from[0].moved(outer, to)
				}
				if to == nil || seen[to] {
					continue
				}
				seen[to] = true
				visit(to)
				if t.carries(to) {
					from = append(from, to)
				}
			}
		}
	}
}

func (t tracing) trace(p *Place) {
	t.carried[p] = append(t.carried[p], p)
	t.found[p].sent = p.root.message
	t.follow([]*Place{p}, func(to *Place) {
		if to.is(wire) || to.root.message {
			t.found[p].sent = true
		}
		if e := t.found[to]; e != nil {
			e.sources[p] = true
		}
		if t.carries(to) {
			t.carried[to] = append(t.carried[to], p)
		}
	})
}

// traceMessages finds the recorded places whose values may come from a message.
func (t tracing) traceMessages() {
	from := []*Place{t.theWire()}
	for p := range t.assignee {
		if p.root.message {
			from = append(from, p)
		}
	}
	reached := map[*Place]bool{}
	t.follow(from, func(to *Place) { reached[to] = true })
	for p, e := range t.found {
		e.received = p.root.message
		for outer := p; outer != nil; outer = outer.parent {
			e.received = e.received || reached[outer]
		}
	}
}

// weigh adds what a comparison or a branch says.
func (t tracing) weigh(x fact) {
	switch {
	case x.relation == decides:
		for p := x.a; p != nil; p = p.parent { // to read a map's length is to read the map
			if e := t.found[p]; e != nil {
				e.conditions[x.b] = true
			}
		}
	case x.relation == lowered && t.found[x.a] != nil:
		t.found[x.a].lowered = true
	case x.relation != compared || x.tie > shifted:
	case x.b.is(literal):
		if e := t.found[x.a]; e != nil {
			e.tested[x.b] = true
		}
	default:
		for _, a := range t.carried[x.a] {
			for _, b := range t.carried[x.b] {
				t.found[a].compared[b], t.found[b].compared[a] = true, true
			}
		}
	}
}
