package main

import "context"

// A client answers its users from a cache for as long as it holds a callback.
type client struct {
	id   string
	mail *mailbox

	server   string // the replica in use
	valid    bool   // server has promised to recall the cache before it goes stale
	callback int    // the number of that promise
	cache    map[string]file
}

func runClient(ctx context.Context, mail *mailbox, id, server string) error {
	c := &client{id: id, mail: mail, server: server, cache: map[string]file{}}
	return mail.serve(ctx, c.handle)
}

func (c *client) handle(m message) {
	switch m.Kind {
	case put:
		c.send(c.server, m)

	case get:
		if f, ok := c.cache[m.File.Name]; ok && c.valid {
			c.send(m.User, m.answer(f, nil))
		} else {
			c.send(c.server, m)
		}

	case use:
		err := c.mail.connect(m.Replica)
		if err == nil {
			c.release()
			c.server = m.Replica
		}
		c.send(m.User, m.answer(file{}, err))

	case grant:
		c.accept(m)
		c.send(m.User, message{Kind: done, File: m.File, Error: m.Error})

	case recall:
		if m.From == c.server {
			c.release()
		}

	case done:
		c.send(m.User, m)
	}
}

// accept takes the callback in a grant, and keeps the files that it covers.
func (c *client) accept(m message) {
	if m.From != c.server { // asked for before a move
		c.send(m.From, message{Kind: release, Callback: m.Callback})
		return
	}
	for name, f := range c.cache {
		if f.Version != m.Versions[name] {
			delete(c.cache, name)
		}
	}
	if m.Error == "" {
		c.cache[m.File.Name] = m.File
	}
	c.valid, c.callback = true, m.Callback
}

// release stops trusting the cache, and only then tells the server so.
func (c *client) release() {
	if c.valid {
		c.valid = false
		c.send(c.server, message{Kind: release, Callback: c.callback})
	}
}

func (c *client) send(to string, m message) {
	m.From = c.id
	c.mail.send(to, m)
}
