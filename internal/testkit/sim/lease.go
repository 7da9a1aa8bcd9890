package sim

var lease = Protocol{
	Name:  "lease",
	About: "a server leases one lock, with a fencing number; the bug expires a lease that its holder still trusts",
	Truths: truths(
		"always forall s in server, c in client: c.locked => s.holder == c.name",
		"always count(client, .locked) <= 1",
		"always forall s in server, c in client: c.fence <= s.fence",
		"always forall s in server, c in client: c.locked => c.fence == s.fence",
	),
	start: startLease,
}

type leaseServer struct {
	node
	Holder string
	Fence  int

	waiting []*leaseClient
}

type leaseClient struct {
	node
	Name   string
	Locked bool
	Fence  int

	asked bool
}

func startLease(w *world) func() {
	s := join(w, "server", &leaseServer{})
	clients := joinAll(w, "client", func(_ int, name string) *leaseClient { return &leaseClient{Name: name} })
	return func() {
		switch c := pick(w, clients); {
		case c.Locked:
			c.Locked, c.asked = false, false
			fence := c.Fence
			c.send(s, func() {
				if fence == s.Fence {
					s.grantNext()
				}
			})
			c.step()
		case !c.asked && w.chance(1/float64(w.Nodes)):
			c.asked = true
			c.send(s, func() {
				if s.waiting = append(s.waiting, c); s.Holder == "" || w.misbehave() {
					s.grantNext()
				}
			})
			c.step()
		}
	}
}

func (s *leaseServer) grantNext() {
	if s.Holder = ""; len(s.waiting) == 0 {
		return
	}
	c, fence := s.waiting[0], s.Fence+1
	s.Holder, s.Fence, s.waiting = c.Name, fence, s.waiting[1:]
	s.send(c, func() { c.Locked, c.Fence = true, fence })
}
