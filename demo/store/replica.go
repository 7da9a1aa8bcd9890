package main

import (
	"context"
	"log"
	"slices"
)

// A replica holds a copy of every file. Any replica takes writes, and of two
// writes to one file the higher version wins.
type replica struct {
	id    string
	peers []string
	disk  disk
	mail  *mailbox

	files map[string]version

	// callbacks has each client that may be trusting its cache, with the number
	// of its latest callback. A client stays until it has given that one up: an
	// earlier one's release may cross a new grant.
	callbacks map[string]int
	granted   int
}

func runReplica(ctx context.Context, mail *mailbox, dir, id string, peers []string) error {
	disk, err := openDisk(dir, id)
	if err != nil {
		return err
	}
	files, err := disk.versions()
	if err != nil {
		return err
	}
	// Take no write before it can be passed on.
	for _, peer := range peers {
		if err := mail.connect(peer); err != nil {
			return err
		}
	}
	r := &replica{id: id, peers: peers, disk: disk, mail: mail, files: files, callbacks: map[string]int{}}
	return mail.serve(ctx, r.handle)
}

func (r *replica) handle(m message) {
	switch m.Kind {
	case put:
		m.File.Version = r.nextVersion(m.File.Name)
		r.send(m.From, m.answer(file{}, r.store(m.File)))

	case update:
		if m.File.Version > r.files[m.File.Name] {
			if err := r.store(m.File); err != nil {
				log.Print(err)
			}
		}

	case get:
		r.granted++
		r.callbacks[m.From] = r.granted
		reply := m.answer(r.disk.read(m.File.Name))
		reply.Kind, reply.Callback, reply.Versions = grant, r.granted, r.files
		r.send(m.From, reply)

	case release:
		if r.callbacks[m.From] == m.Callback {
			delete(r.callbacks, m.From)
		}
	}
}

// store writes f and spreads the news. Every replica tells every other, so a
// write that reaches one reaches all, even if its first replica then dies.
func (r *replica) store(f file) error {
	if err := r.disk.write(f); err != nil {
		return err
	}
	r.files[f.Name] = f.Version
	for _, peer := range r.peers {
		r.send(peer, message{Kind: update, File: f})
	}
	for client := range r.callbacks {
		r.send(client, message{Kind: recall})
	}
	return nil
}

// nextVersion returns a higher version for a file, which no other replica can
// choose: each has its own remainder modulo the number of replicas.
func (r *replica) nextVersion(name string) version {
	all := append([]string{r.id}, r.peers...)
	slices.Sort(all)
	n := version(len(all))
	return (r.files[name]/n+1)*n + version(slices.Index(all, r.id))
}

func (r *replica) send(to string, m message) {
	m.From = r.id
	r.mail.send(to, m)
}
