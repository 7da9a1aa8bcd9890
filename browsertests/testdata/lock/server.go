// Package lock is the source that run.jsonl names. It is quoted and never built.
package lock

func (s *server) onRequest(from string) {
	s.holder = from
	s.send(from, "grant")
}

func (s *server) onTimeout() {
	s.holder = "" // and the old holder is not told
}

func (c *client) onGrant() {
	c.mode = "holding"
}

func (c *client) want() {
	c.mode = "waiting"
	c.send(c.server, "request")
}
