// Contents keeps state of every kind within its variables. After each change it
// prints what the log should then say.
package main

import (
	"container/list"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

type (
	put    struct{ Key string }
	remove struct{ Key string }
	entry  struct{ Command any }
)

type peer struct {
	mu     sync.Mutex
	seen   int
	server *server
	done   chan bool
}

type server struct {
	mu    sync.Mutex
	hello int
}

type link struct {
	n    int
	next *link
}

type store interface{ bump() }

type (
	counts struct{ rev int }
	memory struct{ counts }
	disk   struct{ rev, files int }
	remote struct {
		sync.Mutex
		rev int
	}
)

func (m *memory) bump() { m.rev++ }
func (d *disk) bump()   { d.rev++ }
func (r *remote) bump() { r.rev++ }

type cell[T any] struct{ item T }

type leaf struct{ n int }

type node struct {
	log      []entry
	peers    map[string]*peer
	open     map[*server]bool
	ring     []*link
	queues   map[string]*list.List
	recent   map[string]*list.Element
	failures []error
	shared   sync.Map
	config   atomic.Value
	updated  time.Time
	addr     netip.AddrPort
	balances map[string]int
	huge     []int
	store    store
	slot     any
	newest   *leaf
}

type partial struct{ peers map[string]*peer }

var tick int

// want prints what a variable, "role.name", must now be.
func want(variable, literal string) {
	tick++
	close(make(chan int))
	_, _, line, _ := runtime.Caller(1)
	fmt.Println(line, tick, variable, literal)
}

func main() {
	n := &node{}
	interfaces(n)
	leftOut(n)
	libraries(n)
	paths(n)
	runtime.KeepAlive(n)
}

func interfaces(n *node) {
	later := &put{"a"}
	n.log = []entry{{put{"a"}}, {remove{"a"}}, {later}, {3}, {}}
	later.Key = "b"
	want("node.log", `[{"Command": {"Key": "a", "_type": "main.put"}}, {"Command": {"Key": "a", "_type": "main.remove"}}, `+
		`{"Command": {"Key": "b", "_type": "main.put"}}, {"Command": 3}, {"Command": nil}]`)

	inner := map[string][]int{"x": {1}}
	n.shared.Store("k", inner)
	inner["x"][0]++
	want("node.shared", `{"k": {"x": [2]}}`)
	n.shared.Delete("k")
	inner["y"] = nil
	want("node.shared", "{}")
	n.config.Store(&put{"c"})
	n.config.Load().(*put).Key = "d"
	want("node.config", `{"Key": "d"}`)

	// Two instances of one generic type.
	n.slot = new(atomic.Pointer[[]bool])
	n.slot = new(atomic.Pointer[[]float32])
	n.slot.(*atomic.Pointer[[]float32]).Store(&[]float32{1.5})
	want("node.slot", "[1.5]")

	c := &cell[*leaf]{}
	c.item = &leaf{}
	c.item.n++
	want("cell.item", `{"n": 1}`)
	runtime.KeepAlive(c)
}

func leftOut(n *node) {
	p := &peer{server: &server{}, done: make(chan bool)}
	n.peers = map[string]*peer{"p": p}
	p.seen++
	want("node.peers", `{"p": {"done": "#omitted: a channel", "seen": 1, "server": "#omitted: a *main.server, which has a lock of its own"}}`)
	p.done, p.server = nil, nil
	want("node.peers", `{"p": {"done": nil, "seen": 1, "server": nil}}`)

	a := &link{1, &link{n: 2}}
	a.next.next = a
	n.ring = []*link{a}
	a.next.n++
	want("node.ring", `[{"n": 1, "next": {"n": 3, "next": "#omitted: a pointer to a struct that is recorded elsewhere in the member"}}]`)

	n.queues, n.failures = map[string]*list.List{"q": list.New()}, []error{nil, errors.New("no")}
	want("node.queues", `{"q": "#omitted: a list.List, whose fields are private to a library"}`)
	want("node.failures", `[nil, "#omitted: a errors.errorString, whose fields are private to a library"]`)
	n.recent = map[string]*list.Element{"k": n.queues["q"].PushFront(&leaf{1})}
	n.recent["k"].Value.(*leaf).n++
	want("node.recent", `{"k": {"Value": {"_type": "main.leaf", "n": 2}}}`)
	n.huge = make([]int, 1<<17)
	n.huge[5]++
	want("node.huge", `"#omitted: a collection that was too large to copy"`)
	n.open = map[*server]bool{{}: true, {}: true}
	want("node.open", "length 2")
}

func libraries(n *node) {
	n.updated, n.addr = time.Unix(2, 5).In(time.UTC), netip.MustParseAddrPort("10.0.0.1:80")
	want("node.updated", "2000000005")
	want("node.addr", `"10.0.0.1:80"`)

	n.balances = map[string]int{"rent": 1}
	snapshot := struct{ Balances map[string]int }{n.balances}
	_ = json.Unmarshal([]byte(`{"Balances": {"rent": -5}}`), &snapshot)
	want("node.balances", `{"rent": -5}`)
}

func paths(n *node) {
	for i := range 3 { // the pointer is as large as the one variable behind it
		n.newest = &leaf{i}
	}
	want("node.newest.n", "2")

	n.store = &memory{}
	n.store.bump()
	want("node.store.counts.rev", "1")
	n.store = &disk{rev: 7}
	n.store.bump()
	want("node.store.rev", "8")
	want("node.store.counts.rev", "unset")
	n.store = &remote{}
	n.store.bump()
	want("node.store.rev", "unset")

	p := &partial{map[string]*peer{"p": {server: &server{}}}}
	p.peers["p"].server.hello++
	p.peers["p"].seen++
	const others = `"…": "#omitted: the fields that --watch does not name"`
	want("partial.peers", `{"p": {"server": {"hello": 1, `+others+`}, `+others+`}}`)
	runtime.KeepAlive(p)
}
