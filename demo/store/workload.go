package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"time"
)

// A workload plays the users of two or more clients.
type workload struct {
	*user
	clients, replicas []string
}

var workloads = map[string]func(workload){
	"share":   workload.share,
	"follow":  workload.follow,
	"classes": workload.classes,
	"shuffle": workload.shuffle,
	"cross":   workload.cross,
	"diverge": workload.diverge,
}

func runWorkload(u *user, name string, clients, replicas []string) error {
	if workloads[name] == nil {
		return fmt.Errorf("the workloads are %v", slices.Sorted(maps.Keys(workloads)))
	}
	if len(clients) < 2 {
		return errors.New("a workload needs two clients")
	}
	workloads[name](workload{u, clients, replicas})
	return u.err
}

// share reads and writes a few files, and now and then changes replicas.
func (w workload) share() {
	names := []string{"notes", "plan", "recipes", "todo"}
	w.create(names...)
	w.comeBack(w.clients[0], names[0])
	w.rounds(func(client string, round int) {
		switch dice := rand.N(10); {
		case dice < 1:
			w.start(client, "use", pick(w.replicas))
		case dice < 3:
			w.start(client, "put", pick(names), fmt.Sprint(client, " was here in round ", round))
		default:
			w.start(client, "get", pick(names))
		}
	})
}

// comeBack has a client reconnect while it holds the volume, and so validate it.
// Random requests seldom bring that about.
func (w workload) comeBack(client, name string) {
	for range 2 {
		w.do(client, "use", w.replicas[0])
		w.do(client, "get", name)
		w.do(client, "status") // by when the volume's callback has arrived
	}
}

// shuffle has all clients make all seven operations on the same few paths.
// Most are refused, and the rest often conflict.
func (w workload) shuffle() {
	anywhere := func(names ...string) string {
		dirs := []string{"/", "/", "/", "/u", "/v", "/u/v", "/v/u"}
		return path.Join(pick(dirs), pick(names))
	}
	w.rounds(func(client string, round int) {
		switch dice := rand.N(10); {
		case dice < 1:
			w.start(client, "mkdir", anywhere("u", "v"))
		case dice < 2:
			w.start(client, "put", anywhere("f"), fmt.Sprint(round))
		case dice < 4:
			w.start(client, "rm", anywhere("u", "v", "f"))
		default:
			w.start(client, "mv", anywhere("u", "v", "f"), anywhere("."))
		}
	})
}

// rounds gives all the clients a request at once, again and again, with a
// moment's quiet between. It goes by count and not by time, so that a slow machine shows as much.
func (w workload) rounds(ask func(client string, round int)) {
	const rounds = 320 // about four seconds
	answered, refused := 0, 0
	for round := 0; round < rounds && w.err == nil; round++ {
		for _, client := range w.clients {
			ask(client, round)
		}
		for range w.clients {
			if _, refusal := w.await(); refusal != nil {
				refused++
			}
			answered++
		}
		time.Sleep(10 * time.Millisecond)
	}
	log.Printf("%d requests answered, %d of them with a refusal", answered, refused)
}

// follow has one client read a file that another keeps writing, at one replica.
// The reader may be cut off, so no answer is waited for.
func (w workload) follow() {
	reader, writer := w.clients[0], w.clients[1]
	w.do(writer, "use", w.replicas[0])
	w.create("news")
	for i := range 40 {
		w.start(writer, "put", "news", fmt.Sprint("edition ", i))
		for range 3 {
			w.ignoreAnswers(30 * time.Millisecond)
			w.start(reader, "get", "news")
		}
		w.ignoreAnswers(30 * time.Millisecond)
	}
}

func (w workload) ignoreAnswers(d time.Duration) {
	ctx, cancel := context.WithTimeout(w.ctx, d)
	defer cancel()
	_ = w.mail.serve(ctx, func(message) {}) // until the time is up
}

// cross moves two directories into each other at once.
func (w workload) cross() {
	w.create("u/", "v/")
	time.Sleep(200 * time.Millisecond)
	w.start(w.clients[0], "mv", "u", "v/u")
	w.start(w.clients[1], "mv", "v", "u/v")
	for range 2 {
		if _, refusal := w.await(); refusal != nil {
			log.Print(refusal)
		}
	}
	time.Sleep(time.Second) // for the effectors to cross
	log.Printf("the directories are now %v", w.walk(w.clients[0], "/"))
}

func (w workload) walk(client, dir string) (paths []string) {
	for name := range strings.FieldsSeq(w.do(client, "ls", dir)) {
		if paths = append(paths, dir+name); strings.HasSuffix(name, "/") {
			paths = append(paths, w.walk(client, dir+name)...)
		}
	}
	return paths
}

// diverge makes changes that do not conflict on both sides of a partition, which
// something else must inject, and then asks for resolution until it has a result.
func (w workload) diverge() {
	a, b := w.clients[0], w.clients[1]
	w.create("a1", "a2", "b1", "b2")
	want := map[string]string{}
	for client, side := range map[string]string{a: "a", b: "b"} {
		want[side+"1"], want[side+"3"] = "changed by "+client, "made by "+client
		w.do(client, "put", side+"1", want[side+"1"])
		w.do(client, "rm", side+"2")
		w.do(client, "put", side+"3", want[side+"3"])
	}
	time.Sleep(1500 * time.Millisecond)

	for start := time.Now(); w.err == nil; time.Sleep(50 * time.Millisecond) {
		_, refusal := w.try(a, "resolve")
		if refusal == nil {
			break
		}
		if strings.Contains(refusal.Error(), manualRepair) {
			log.Print(refusal)
			return
		}
		if time.Since(start) > 3*patience {
			w.check(refusal)
		}
	}
	for _, client := range []string{a, b} {
		got := map[string]string{}
		for name := range strings.FieldsSeq(w.do(client, "ls")) {
			got[name] = w.do(client, "get", name)
		}
		if !maps.Equal(got, want) {
			w.check(fmt.Errorf("after resolution %s reads %q, not %q", client, got, want))
		}
	}
}

// create makes files, or with a slash directories, in the root. It returns when
// every client can see them.
func (w workload) create(names ...string) {
	for _, name := range names {
		if strings.HasSuffix(name, "/") {
			w.do(w.clients[0], "mkdir", name)
		} else {
			w.do(w.clients[0], "put", name, "new")
		}
	}
	for _, client := range w.clients {
		for start := time.Now(); w.err == nil && !slices.Contains(strings.Fields(w.do(client, "ls")), names[len(names)-1]); {
			if time.Sleep(5 * time.Millisecond); time.Since(start) > patience {
				w.check(fmt.Errorf("%s does not see the new files", client))
			}
		}
	}
}

func pick(choices []string) string { return choices[rand.N(len(choices))] }
