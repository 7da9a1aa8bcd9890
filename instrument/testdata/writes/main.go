// Writes changes watched state in every way that Go has. After each change it
// prints what the log should then say.
package main

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sort"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"
)

type phase uint8

const (
	waiting phase = iota
	working
)

const off, on = 0, 1

type point struct{ X, Y int }

func (p *point) shift() { p.X++ }

type base struct{ level int }

type journal struct {
	committed int
	entries   []point
}

func (j *journal) last() int { return j.committed + len(j.entries) }

type peer struct {
	mu   sync.Mutex
	seen int
}

// A getter's lock is the one that is held when the recorder calls it.
func (p *peer) twice() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return 2 * p.seen
}

func (p *peer) next() int {
	p.seen++
	return p.seen
}

type queue []int

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i] < q[j] }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(int)) }
func (q *queue) Pop() any {
	x := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return x
}

type node struct {
	base
	n, m     int
	small    int8
	ratio    float32
	big      uint64
	name     string
	phase    phase
	mode     int
	at       point
	journal  *journal
	limit    *int
	grid     [2][2]int
	list     []int
	rows     [][]int
	byName   map[string]int
	nested   map[string]map[int]bool
	groups   map[string][]int
	progress map[int]*point
	pointers []*point
	set      map[point]struct{}
	peers    map[string]*peer
	queue    queue
	count    int64
	hits     atomic.Int32
	ready    atomic.Bool
	current  atomic.Pointer[point]
	anything atomic.Value
	shared   sync.Map
	port     int
	raw      unsafe.Pointer
	hidden   *point

	blob     []byte
	password string
	settings map[string]string
}

type box[T any] struct {
	item  T
	items []T
}

func (b *box[T]) put(x T) { b.item, b.items = x, append(b.items, x) }

var (
	tick  int
	total int
	seen  = map[string]bool{"first": true}
)

// want prints what a variable, "role.name" or a node's "name", must now be.
func want(variable, literal string) {
	tick++
	close(make(chan int))
	_, _, line, _ := runtime.Caller(1)
	fmt.Println(line, tick, variable, literal)
}

func main() {
	s := &node{name: "a"}
	scalars(s)
	structs(s)
	lists(s)
	tables(s)
	atomics(s)
	libraries(s)
	others()
	secrets(s)
	repeated(s)
	compacted(s)
	runtime.KeepAlive(s)
}

// repeated makes the same writes again and again, while what they write to is replaced.
func repeated(s *node) {
	count := func(m map[string]int, key string) { m[key]++ }
	add := func(elems ...int) { s.list = append(s.list, elems...) }
	old := map[string]int{}
	s.byName, s.list = old, nil
	for i := range 3 {
		count(old, "a")
		add(i)
	}
	want("byName", `{"a": 3}`)
	want("list", "[0, 1, 2]")
	add(3, 4)
	s.list = s.list[3:]
	add(5)
	add()
	want("list", "[3, 4, 5]")
	s.list[2] = 6
	want("list", "[3, 4, 6]")
	s.byName, s.list = map[string]int{}, []int{7, 8, 9}
	count(old, "b")
	count(s.byName, "c")
	count(s.byName, "d")
	add(10)
	want("byName", `{"c": 1, "d": 1}`)
	want("list", "[7, 8, 9, 10]")
}

// compacted copies the most of a long slice of pointers to a new one, in several ways.
func compacted(s *node) {
	wantAll := func() {
		var texts []string
		for _, p := range s.pointers {
			if p == nil {
				texts = append(texts, "nil")
			} else {
				texts = append(texts, fmt.Sprintf(`{"X": %d, "Y": %d}`, p.X, p.Y))
			}
		}
		want("pointers", "["+strings.Join(texts, ", ")+"]")
	}
	s.pointers = nil
	for i := range 60 {
		s.pointers = append(s.pointers, &point{X: i})
	}
	dropped, overwritten := s.pointers[2], s.pointers[5]
	s.pointers = append([]*point{{X: -1}}, s.pointers[6:]...)
	wantAll()
	dropped.Y, overwritten.Y = 1, 1
	s.pointers[0].Y, s.pointers[1].Y, s.pointers[54].Y = 2, 3, 4
	wantAll()
	s.pointers = slices.Concat(s.pointers[1:9], []*point{nil}, s.pointers[10:50], []*point{dropped, overwritten})
	wantAll()
	s.pointers = slices.Concat(s.pointers, []*point{{X: 70}})
	dropped.Y = 5
	s.pointers[51].Y = 6
	wantAll()
	s.pointers = slices.Concat([]*point{{X: 80}}, s.pointers) // they move the other way
	s.pointers[20].Y = 7
	wantAll()
}

func scalars(s *node) {
	want("n", "0")
	want("name", `"a"`)
	s.n++
	want("n", "1")
	s.n <<= 3
	want("n", "8")
	s.n, s.m = s.m, s.n
	want("n", "0")
	want("m", "8")
	s.small, s.ratio, s.big, s.phase, s.mode = -3, 0.5, 1<<64-1, working, on
	want("small", "-3")
	want("ratio", "0.5")
	want("big", "18446744073709551615")
	s.mode = off
	for s.n = range 3 {
	}
	want("n", "2")
	for s.n = 5; s.n < 7; s.n++ {
	}
	want("n", "7")
	if s.n = 9; s.n > 0 {
		want("n", "9")
	}
	c := make(chan int, 1)
	c <- 10
	select {
	case s.n = <-c:
	}
	want("n", "10")
	c <- 12
	s.n = <-c
	want("n", "12")
	alias := &s.n
	*alias = 11
	want("n", "11")
	calls := 0
	get := func() *node { calls++; return s }
	get().n += calls * 0
	get().n = 11 + calls
	want("n", "13")
	other := s
	other, other.m = nil, 14
	want("m", "14")
again:
	s.n--
	if s.n > 11 {
		goto again
	}
	want("n", "11")
}

func structs(s *node) {
	s.level = 2
	want("base.level", "2")
	s.at = point{1, 2}
	want("at.Y", "2")
	s.at.shift()
	want("at.X", "2")
	want("journal.committed", "unset")
	old := &journal{committed: 4}
	s.journal = old
	want("journal.committed", "4")
	old.committed++
	old.entries = append(old.entries, point{})
	want("journal.committed", "5")
	want("journal.last()", "6")
	s.journal = new(journal)
	old.committed = 99
	want("journal.committed", "0")
	*s.journal = *old
	want("journal.entries", `[{"X": 0, "Y": 0}]`)
	s.journal.entries[0].Y = 3
	want("journal.entries", `[{"X": 0, "Y": 3}]`)
	here := s
	func() { here.journal, here = &journal{committed: 7}, nil }()
	want("journal.committed", "7")
	s.journal = nil
	want("journal.committed", "unset")
	want("journal.last()", "unset")
	want("limit", "nil")
	limit := 5
	s.limit = &limit
	limit++
	want("limit", "6")
	s.grid[1][0] = 7
	want("grid", "[[0, 0], [7, 0]]")
	draft := s.at
	draft.X = 50
	want("at.X", fmt.Sprint(draft.X-48))
}

func lists(s *node) {
	want("list", "[]")
	s.list = []int{3, 1}
	s.list = append(s.list, 2)
	want("list", "[3, 1, 2]")
	s.list[0], s.list[2] = s.list[2], s.list[0]
	want("list", "[2, 1, 3]")
	s.list = append(s.list, s.list...)
	s.list = s.list[2:5]
	want("list", "[3, 2, 1]")
	s.list[len(s.list)-1]++
	want("list", "[3, 2, 2]")
	more := []int{7, 8}
	s.list = append(s.list[:1], more...)
	want("list", "[3, 7, 8]")
	s.list = append(s.list[:1], s.list[2:]...)
	want("list", "[3, 8]")
	s.list = s.list[:3]
	want("list", "[3, 8, 8]")
	if copy(s.list[1:], more) == 2 {
		want("list", "[3, 7, 8]")
	}
	same := s.list
	s.list[same[0]-3] = 1 // which changes its own index
	want("list", "[1, 7, 8]")
	grow := func() int { s.list = slices.Clone(s.list); return 3 }
	s.list[same[0]-1] = grow() // as the compiler has it, the call comes first
	want("list", "[3, 7, 8]")
	view := s.list[1:]
	view[1] = 9
	want("list", "[3, 7, 9]")
	_ = append(view[:0], 6)
	want("list", "[3, 6, 9]")
	s.list[0] = 1
	s.list[s.list[0]] = 0
	s.list[s.list[1]] = 2
	want("list", "[2, 0, 9]")
	clear(s.list)
	want("list", "[0, 0, 0]")
	s.rows = [][]int{{1}, {2}, {3}}
	s.rows = s.rows[1:]
	s.rows[1][0] = 4
	s.rows[0] = append(s.rows[0], 5)
	want("rows", "[[2, 5], [4]]")
	first, second := &point{X: 1}, &point{X: 2}
	s.pointers = append(s.pointers, first, second)
	s.pointers = s.pointers[1:]
	first.Y, second.Y = 8, 9
	want("pointers", `[{"X": 2, "Y": 9}]`)
}

func tables(s *node) {
	want("byName", "{}")
	s.byName = map[string]int{"a": 1}
	s.byName["b"]++
	want("byName", `{"a": 1, "b": 1}`)
	alias := s.byName
	alias[strings.ToLower("C")] = 3
	delete(alias, "a")
	want("byName", `{"b": 1, "c": 3}`)
	func() {
		defer delete(s.byName, "b")
		s.byName["b"] = 2
	}()
	want("byName", `{"c": 3}`)
	s.byName[fmt.Sprint(len(s.byName))] = 0
	want("byName", `{"1": 0, "c": 3}`)
	clear(s.byName)
	want("byName", "{}")
	s.byName = nil
	alias["stale"] = 1
	want("byName", "{}")

	s.nested = map[string]map[int]bool{"a": {}}
	s.nested["a"][1] = true
	s.nested["a"][len(s.nested["a"])+1] = false
	want("nested", `{"a": {(1): true, (2): false}}`)
	s.groups = map[string][]int{}
	s.groups["g"] = append(s.groups["g"], 1, 2)
	s.groups["g"][1] = 3
	want("groups", `{"g": [1, 3]}`)
	s.groups["g"] = append(s.groups["g"], 4)
	s.groups["g"] = s.groups["g"][1:]
	s.groups["g"][0]++
	want("groups", `{"g": [4, 4]}`)
	s.groups["g"] = append(s.groups["g"][:1], s.groups["g"]...)
	want("groups", `{"g": [4, 4, 4]}`)
	s.progress = map[int]*point{1: {}}
	for _, p := range s.progress {
		p.shift()
	}
	want("progress", `{(1): {"X": 1, "Y": 0}}`)
	gone := s.progress[1]
	delete(s.progress, 1)
	*gone = point{5, 5}
	want("progress", "{}")
	s.set = map[point]struct{}{}
	s.set[point{1, 2}] = struct{}{}
	want("set", `{({"X": 1, "Y": 2}): true}`)
	s.peers = map[string]*peer{"p": nil}
	want("peers", `{"p": nil}`)
}

func atomics(s *node) {
	atomic.AddInt64(&s.count, 2)
	want("count", "2")
	if atomic.CompareAndSwapInt64(&s.count, 2, 3) {
		want("count", "3")
	}
	func() {
		s.hits.Add(5)
		defer s.hits.Add(-1)
	}()
	want("hits", "4")
	s.ready.Store(true)
	want("ready", "true")
	s.current.Store(&point{X: 6})
	want("current.X", "6")
	s.anything.Store("text")
	want("anything", `"text"`)
	s.shared.Store("k", 1)
	if _, loaded := s.shared.LoadOrStore(2, "v"); !loaded {
		want("shared", `{(2): "v", "k": 1}`)
	}
	s.shared.Delete("k")
	want("shared", `{(2): "v"}`)
	s.shared.Clear()
	want("shared", "{}")
}

func decode(text string, into any) error { return json.Unmarshal([]byte(text), into) }

func libraries(s *node) {
	s.list = []int{2, 3, 1}
	sort.Ints(s.list)
	want("list", "[1, 2, 3]")
	sort.Sort(sort.Reverse(sort.IntSlice(s.list)))
	want("list", "[3, 2, 1]")
	slices.SortFunc(s.list[1:], cmp.Compare)
	want("list", "[3, 1, 2]")
	sort.Slice(s.list, func(i, j int) bool { return s.list[i] < s.list[j] })
	s.list = slices.Delete(s.list, 0, 1)
	want("list", "[2, 3]")
	list := func() []int { return s.list }
	copied := copy(list()[1:cap(s.list)], []int{4})
	want("list", fmt.Sprint("[2, ", 3+copied, "]"))
	for _, x := range []int{5, 3, 4} {
		heap.Push(&s.queue, x)
	}
	heap.Pop(&s.queue)
	want("queue", "[4, 5]")
	s.byName = map[string]int{}
	maps.Copy(s.byName, map[string]int{"a": 1, "b": 2})
	maps.DeleteFunc(s.byName, func(_ string, v int) bool { return v == 1 })
	want("byName", `{"b": 2}`)
	if err := json.Unmarshal([]byte(`{"c": 3}`), &s.byName); err == nil {
		want("byName", `{"b": 2, "c": 3}`)
	}
	_ = decode(`{"Y": 8}`, &s.at)
	want("at.Y", "8")
	if n, _ := fmt.Sscan("21 22", &s.n, &s.m); n == 2 {
		want("m", "22")
	}
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.IntVar(&s.port, "port", 1, "") // warns: the address of s.port goes to flag.IntVar
	_ = flags.Parse([]string{"-port=2"})
	want("port", "unset")
	_ = unsafe.Pointer(&s.hidden)                                // warns: goes to unsafe.Pointer
	_ = s.hits.Add                                               // warns: goes to a method value
	_ = func() *node { return s }().ready.Swap(false) && s.n > 0 // warns: cannot be followed
}

func others() {
	total += 2
	want("main.total", "2")
	seen["second"] = true
	want("main.seen", `{"first": true, "second": true}`)
	var b box[string]
	b.put("x")
	want("box.item", `"x"`)
	want("box.items", `["x"]`)
	b = box[string]{}
	want("box.items", "[]")
	runtime.KeepAlive(&b)

	p := &peer{}
	p.mu.Lock()
	p.next()
	p.mu.Unlock()
	want("peer.twice()", fmt.Sprint(p.twice()))
}

func secrets(s *node) {
	s.password, s.name = "PRIVATE", strings.Repeat("PRIVATE", 10)
	s.settings = map[string]string{"host": "h", "db_password": "PRIVATE"}
	s.settings["authToken"] = "PRIVATE"
	s.blob = []byte("PRIVATE!")
	want("blob", "hash")
	s.blob[7] = '?'
	want("blob", "hash")
	binary.BigEndian.PutUint16(s.blob[6:], 1)
	want("blob", "hash")
	want("password", "hash")
	want("name", "hash")
}
