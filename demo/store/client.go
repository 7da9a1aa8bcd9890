package main

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
)

// A caching is one of the three protocols in Mummert, Wing and Satyanarayanan,
// "Using belief to reason about cache coherence".
type caching string

const (
	validateOnUse   caching = "use"    // ask the replica at each read
	fileCallbacks   caching = "file"   // it promises to tell when that file changes
	volumeCallbacks caching = "volume" // and also when any does
)

var allCachings = []caching{validateOnUse, fileCallbacks, volumeCallbacks}

// A client answers its users from a cache for as long as it holds a callback.
// Without one a copy is suspect, and is validated before its next use.
type client struct {
	id     string
	config config
	mail   *mailbox

	server   string // the replica in use
	cache    map[string]content
	promised map[int]string // the path of each callback on a file

	valid      bool // server has promised to recall the whole cache before it goes stale
	callback   int  // the number of that promise
	volume     int  // the version of the volume that the cache is as new as, or 0
	broken     bool // the last such promise ended in a recall
	validating bool // volume is on its way to server

	probes, answered int // how many were sent, and by when server last answered
}

func runClient(ctx context.Context, mail *mailbox, cfg config, server string) error {
	c := &client{id: mail.name, config: cfg, mail: mail, server: server, cache: map[string]content{}, promised: map[int]string{}}
	mail.every(cfg.probe, c.probe)
	return mail.serve(ctx, func(m message) { c.handle(ctx, m) })
}

func (c *client) handle(ctx context.Context, m message) {
	switch m.Kind {
	case change, list, resolve:
		c.mail.send(c.server, m)
	case get:
		m.Caching = cmp.Or(m.Caching, c.config.caching)
		c.get(m)
	case status:
		if m.From == m.User { // by way of server, to hear first what it has sent
			c.mail.send(c.server, m)
		} else {
			c.mail.send(m.User, m.answer(c.describe(), nil))
		}
	case use:
		c.use(ctx, m)
	case done:
		c.mail.send(m.User, m)

	case grant:
		c.acceptFile(m)
	case grantVolume:
		c.acceptVolume(m)
	case recall:
		c.giveBack(m)
	case probe:
		c.compareBeliefs(m)
	}
}

func (c *client) get(m message) {
	f, cached := c.cache[m.Command.Path]
	switch {
	case cached && (c.valid || c.isPromised(m.Command.Path)):
		c.considerVolume(m.Caching)
		c.mail.send(m.User, m.answer(f.Text, nil))
	case cached && m.Caching == volumeCallbacks && c.volume != 0 && !c.validating:
		c.askForVolume(m) // which may vouch for every file at once
	default:
		m.File.Version = f.Version
		c.mail.send(c.server, m)
	}
}

func (c *client) isPromised(path string) bool {
	return slices.Contains(slices.Collect(maps.Values(c.promised)), path)
}

func (c *client) acceptFile(m message) {
	path := m.Command.Path
	if m.From != c.server || m.Validated && c.cache[path].Version != m.File.Version {
		// The client has moved, or dropped its copy, since it asked.
		c.release(m.From, m.Callback)
		c.get(m.asGet())
		return
	}
	if m.Error != "" {
		delete(c.cache, path)
	} else if !m.Validated {
		c.cache[path] = m.File
	}
	if m.Callback != 0 {
		c.promised[m.Callback] = path
	}
	if !c.broken { // or else wait for a read from the cache, as a sign that the volume is calm
		c.considerVolume(m.Caching)
	}
	c.mail.send(m.User, message{Kind: done, File: c.cache[path], Error: m.Error})
}

// considerVolume asks for a callback on the volume, once every cached file has its own.
func (c *client) considerVolume(how caching) {
	for path := range c.cache {
		if !c.isPromised(path) {
			return
		}
	}
	if how == volumeCallbacks && len(c.cache) > 0 && !c.valid && !c.validating {
		c.askForVolume(message{})
	}
}

// askForVolume takes the get that waits for the answer, if any.
func (c *client) askForVolume(m message) {
	c.validating = c.volume != 0
	m.Kind, m.Volume = watchVolume, c.volume
	c.mail.send(c.server, m)
}

func (c *client) acceptVolume(m message) {
	switch {
	case m.From != c.server || m.Validated && m.Volume != c.volume:
		c.release(m.From, m.Callback)
	case m.Callback == 0:
		c.volume = 0
	default:
		if !m.Validated {
			maps.DeleteFunc(c.cache, func(path string, f content) bool { return f.Version != m.Versions[path] })
		}
		c.valid, c.callback, c.volume, c.broken = true, m.Callback, m.Volume, false
	}
	if c.validating = false; m.User != "" {
		c.get(m.asGet())
	}
}

// giveBack stops trusting what a recall covers, and only then tells the server so.
func (c *client) giveBack(m message) {
	path, ofFile := c.promised[m.Callback]
	switch {
	case m.From != c.server:
	case ofFile:
		delete(c.promised, m.Callback)
		delete(c.cache, path)
	case c.valid && c.callback == m.Callback:
		c.valid, c.broken = false, true
		if !c.config.keepVolume {
			c.volume = 0
		}
	}
	c.release(m.From, m.Callback)
}

func (c *client) release(server string, callback int) {
	if callback != 0 {
		c.mail.send(server, message{Kind: release, Callback: callback})
	}
}

// suspectAll gives up every callback, and keeps the copies.
func (c *client) suspectAll() {
	callbacks := slices.Collect(maps.Keys(c.promised))
	if c.valid {
		callbacks = append(callbacks, c.callback)
	}
	clear(c.promised)
	c.valid, c.validating = false, false
	for _, callback := range callbacks {
		c.release(c.server, callback)
	}
}

func (c *client) use(ctx context.Context, m message) {
	ctx, cancel := context.WithTimeout(ctx, c.config.timeout)
	defer cancel()
	c.suspectAll()
	err := c.mail.connect(ctx, m.Replica)
	if err == nil && m.Replica != c.server {
		c.server, c.volume = m.Replica, 0 // each replica counts its own versions
	}
	c.mail.send(m.User, m.answer("", err))
}

// probe bounds the time for which a lost recall goes unnoticed, by the interval
// between probes plus the timeout.
func (c *client) probe() {
	c.probes++
	asked := c.probes
	c.mail.send(c.server, message{Kind: probe})
	c.mail.after(c.config.timeout, func() {
		if c.answered < asked {
			c.suspectAll()
		}
	})
}

// compareBeliefs drops the callbacks that the server has recalled or forgotten.
func (c *client) compareBeliefs(m message) {
	if m.From == c.server {
		c.answered = c.probes
		c.valid = c.valid && c.callback == m.Callback
		maps.DeleteFunc(c.promised, func(callback int, path string) bool { return m.Promises[callback] != path })
	}
}

// describe lists what is cached, with a star for a callback.
func (c *client) describe() string {
	star := map[bool]string{true: "*"}
	var words []string
	for _, path := range slices.Sorted(maps.Keys(c.cache)) {
		words = append(words, path+star[c.isPromised(path)])
	}
	if c.volume != 0 {
		words = append(words, "volume"+star[c.valid])
	}
	return strings.Join(words, " ")
}
