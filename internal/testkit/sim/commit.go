package sim

var commit = Protocol{
	Name:  "commit",
	About: "two-phase commit; the bug commits a transaction that was aborted",
	Truths: truths(
		`always forall a, b in participant: a.txn == b.txn && a.phase == "committed" => b.phase != "aborted"`,
		`always forall c in coordinator, p in participant: c.txn == p.txn && p.phase == "committed" => c.outcome == "committed"`,
		"always forall c in coordinator, p in participant: p.txn <= c.txn",
	),
	start: startCommit,
}

type coordinator struct {
	node
	Txn     int
	Outcome string

	awaited int // answers
	refused bool
}

type participant struct {
	node
	Txn   int
	Phase string
}

func startCommit(w *world) func() {
	c := join(w, "coordinator", &coordinator{Outcome: "open"})
	all := joinAll(w, "participant", func(int, string) *participant { return &participant{Phase: "idle"} })
	return func() {
		if c.awaited > 0 {
			return
		}
		c.Txn, c.Outcome, c.awaited, c.refused = c.Txn+1, "open", len(all), false
		for _, p := range all {
			c.send(p, func() {
				p.Txn, p.Phase = c.Txn, "prepared"
				refuse := w.chance(0.4 / float64(len(all)))
				if refuse {
					p.Phase = "aborted"
				}
				p.send(c, func() { c.tally(refuse, all) })
			})
		}
		c.step()
	}
}

func (c *coordinator) tally(refuse bool, all []*participant) {
	c.refused = c.refused || refuse
	if c.awaited--; c.awaited > 0 {
		return
	}
	c.Outcome, c.awaited = "committed", len(all)
	if c.refused {
		c.Outcome = "aborted"
	}
	for _, p := range all {
		c.send(p, func() {
			p.Phase = c.Outcome
			if c.refused && c.world.misbehave() {
				p.Phase = "committed"
			}
			p.send(c, func() { c.awaited-- })
		})
	}
}
