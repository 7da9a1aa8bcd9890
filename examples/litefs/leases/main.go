// Leases stands in for Consul: it keeps the one lease that makes a node the primary, and the cluster's id.
package main

import (
	"crypto/rand"
	"fmt"
	"log"
	"net/http"
	"sync"
	"time"
)

const ttl = 2 * time.Second

// A service answers each request with the lease's id, its holder and the cluster's id, a line each.
type service struct {
	mu                  sync.Mutex
	id, holder, cluster string
	expires             time.Time
}

func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Now().After(s.expires) {
		s.id, s.holder = "", ""
	}
	id, node := r.FormValue("id"), r.FormValue("node")
	switch path := r.URL.Path; {
	case path == "/acquire" && s.id == "":
		s.id, s.holder, s.expires = rand.Text(), node, time.Now().Add(ttl)
	case path == "/renew" && s.id == id: // by another node, this is a handoff
		s.holder, s.expires = node, time.Now().Add(ttl)
	case path == "/release" && s.id == id:
		s.id, s.holder = "", ""
	case path == "/name" && s.cluster == "":
		s.cluster = id
	case path != "/read":
		w.WriteHeader(http.StatusConflict)
	}
	fmt.Fprintf(w, "%s\n%s\n%s", s.id, s.holder, s.cluster)
}

func main() {
	time.AfterFunc(3*time.Minute, func() { log.Fatal("nobody stopped the lease service") })
	log.Fatal(http.ListenAndServe("127.0.0.1:26100", new(service)))
}
