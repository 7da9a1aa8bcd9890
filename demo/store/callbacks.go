package main

// This file is the replica's half of cache coherence, and client.go the other.

// A promise is a callback on one version of one file.
type promise struct {
	client  string
	path    string
	version version
}

// grantFile validates the client's copy of a file, or else sends its own.
func (r *replica) grantFile(m message) {
	e, err := r.listing.find(m.Command.Path, false)
	reply := m.answer("", err)
	reply.Kind, reply.Command, reply.Caching, reply.File = grant, m.Command, m.Caching, e.content
	if err == nil && e.Version == m.File.Version {
		reply.Validated, reply.File.Text = true, ""
	}
	if err == nil && m.Caching != validateOnUse {
		r.granted++
		r.promises[r.granted], reply.Callback = promise{m.From, m.Command.Path, e.Version}, r.granted
	}
	r.mail.send(m.From, reply)
}

// grantVolume gives a callback on all files, unless the client's version of
// the volume is stale. A client with none learns what it stands for.
func (r *replica) grantVolume(m message) {
	if m.Validated = m.Volume != 0; !m.Validated {
		m.Volume, m.Versions = r.volume, r.files
	}
	if m.Volume == r.volume {
		r.granted++
		r.callbacks[m.From], m.Callback = r.granted, r.granted
	}
	m.Kind = grantVolume
	r.mail.send(m.From, m)
}

// breakCallbacks follows each change to the volume.
func (r *replica) breakCallbacks() {
	for client, callback := range r.callbacks {
		r.recall(client, callback)
	}
	for callback, p := range r.promises {
		if r.files[p.path] != p.version {
			r.recall(p.client, callback)
		}
	}
}

// recall gives up on a client that does not answer. That one goes on trusting its
// copy until its own probe fails.
func (r *replica) recall(client string, callback int) {
	if !r.recalled[callback] {
		r.recalled[callback] = true
		r.mail.send(client, message{Kind: recall, Callback: callback})
		r.mail.after(r.config.timeout, func() { r.forget(client, callback) })
	}
}

// forget goes by number, since the release of one callback may cross the next one's grant.
func (r *replica) forget(client string, callback int) {
	if r.callbacks[client] == callback {
		delete(r.callbacks, client)
	}
	if r.promises[callback].client == client {
		delete(r.promises, callback)
	}
	delete(r.recalled, callback)
}

func (r *replica) answerProbe(m message) {
	if callback := r.callbacks[m.From]; !r.recalled[callback] {
		m.Callback = callback
	}
	m.Promises = make(map[int]string)
	for callback, p := range r.promises {
		if p.client == m.From && !r.recalled[callback] {
			m.Promises[callback] = p.path
		}
	}
	r.mail.send(m.From, m)
}
