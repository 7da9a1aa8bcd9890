package cli_test

// This file writes JSON Lines traces that are valid and odd.
//
// Noise alone would leave most of the miner idle, since it looks closer only at
// what seems regular. So each variable follows a pattern that the miner knows,
// such as a counter or a log, and the oddity is laid over that: the counter starts
// at Infinity, or the log is null every other time.

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

var (
	oddNumbers = []string{
		"0", "-0.0", "1", "-1", "0.5", "-2.5", "Infinity", "-Infinity", "NaN", "1e999", "1e308", "-1.7976931348623157e308",
		"5e-324", "-2e-310", "9223372036854775807", "-9223372036854775808", "9223372036854775808", "18446744073709551615",
		"18446744073709551616", "4611686018427387904", "9007199254740993", "2147483648", "1700000000000000000", "1e100",
	}
	oddStrings = []string{
		"", " ", "0", "7", "-1", "nil", "n1", "leader", "a.b", `q"\`, "two\nlines", "\x00\x1b[2J", "</script>", "日本語", "a => b", "#",
		"#0123456789abcdef", "#omitted: a channel", "2026-01-02T15:04:05Z", "10.0.0.1:80", "|", "-", strings.Repeat("long ", 200),
	}
	plainNames = []string{"id", "term", "state", "leader", "log", "commit", "members", "parent", "balance", "x", "y", "size", "max"}
	oddNames   = []string{
		"", " ", "a", "b", "old", "a.b", "b.a.b", ".", "x.", "0", "len", "in", "nil", "true", "at", "node", "f()", "x[0]", "orig(x)",
		`q"\`, "two\nlines", "<b>", "é", "a#b", "a|b", "%s", strings.Repeat("n", 300),
	}
)

const manyEvents = 1000

// A source gives the JSON text of a variable's value at a node's so-manyth write of it.
type source func(node, write int) string

// An oddSystem is the roles and the habits that several runs have in common.
type oddSystem struct {
	*rand.Rand
	nodes  int
	events int
	roles  []oddRole

	clock     func(node, event int) string // the JSON of an event's time, or ""
	messages  float64                      // the chance of each: in an event
	restarts  float64
	points    float64
	idles     float64
	halfSteps float64
	members   int // of each node, besides its own
}

type oddRole struct {
	name     string
	vars     []oddVar
	declared string // its "vars"
}

type oddVar struct {
	name   string
	source source
	writes float64 // the chance, in an event
	unsets float64
}

func pick[T any](s *oddSystem, choices ...T) T { return choices[s.IntN(len(choices))] }

func (s *oddSystem) chance(p float64) bool { return s.Float64() < p }

func quoted(text string) string {
	b, _ := json.Marshal(text) // a string always can be
	return string(b)
}

// joined returns n parts between a pair of brackets.
func joined(brackets string, n int, part func(i int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = part(i)
	}
	return brackets[:1] + strings.Join(parts, ",") + brackets[1:]
}

func newOddSystem(seed uint64) *oddSystem {
	s := &oddSystem{Rand: rand.New(rand.NewPCG(seed, 0))}
	s.nodes, s.events = pick(s, 1, 2, 2, 3, 3, 5, 9), pick(s, 1, 2, 6, 30, 30, 120, 120, 400)
	roles, mostVars := pick(s, 1, 1, 1, 2, 3, 9), 5
	if s.chance(0.04) { // so many versions that the miner looks at only some
		s.nodes, s.events, roles, mostVars = 2, 11_000, 1, 2
	}
	if s.chance(0.02) {
		s.nodes, s.events, mostVars = 60, 200, 2
	}
	s.messages, s.restarts = pick(s, 0, 0.1, 0.5, 1), pick(s, 0, 0, 0.02, 0.3)
	s.points, s.idles, s.members = pick(s, 0, 0, 0.5, 1), pick(s, 0, 0, 0.5), pick(s, 0, 0, 0, 0, 2)
	s.clock, s.halfSteps = s.newClock(), pick(s, 0, 0, 0.3)
	for i := range roles {
		s.roles = append(s.roles, s.newRole(i, s.IntN(mostVars+1)))
	}
	return s
}

func (s *oddSystem) name() string {
	if s.chance(0.25) {
		return pick(s, oddNames...)
	}
	return pick(s, plainNames...)
}

func (s *oddSystem) newRole(number, vars int) oddRole {
	r := oddRole{name: fmt.Sprint("r", number)}
	if s.chance(0.2) {
		r.name = pick(s, oddNames[1:]...)
	}
	depth := 2
	if s.events > manyEvents { // or the text would take most of the time
		depth = 1
	}
	for range vars {
		r.vars = append(r.vars, oddVar{s.name(), s.newSource(depth), pick(s, 0, 0.2, 0.6, 1, 1), pick(s, 0, 0, 0, 0.02, 0.5)})
	}
	if s.chance(0.2) {
		r.declared = joined("{}", vars, func(i int) string { return quoted(r.vars[i].name) + `:{"tagged":true}` })
	} else if vars > 0 && s.chance(0.3) {
		r.declared = "{" + quoted(pick(s, r.vars...).name) + ":" + pick(s,
			`{"unsigned":true}`, `{"opaque":true}`, `{"numberKeys":true}`, `{"class":"c"}`, `{"type":"time.Time"}`,
			`{"constants":{"Zero":0,"One":1,"Also":1,"not a name":2}}`, `{"parts":{"":{"constants":{"A":0,"B":1}},"term":{}}}`,
			`{"alias":"x"}`, `{"records":[{"fields":["k"],"embedded":["k"]},{"fields":["n0"]}]}`) + "}"
	}
	return r
}

func (s *oddSystem) newClock() func(node, event int) string {
	const start = 1_700_000_000_000_000_000
	return pick(s,
		func(_, _ int) string { return "" },
		func(_, _ int) string { return "" },
		func(_, event int) string { return strconv.Itoa(start + event*1e6) },
		func(_, event int) string { return strconv.Itoa(start + event/20*1e9) },
		func(_, _ int) string { return strconv.Itoa(start) },
		func(_, event int) string { return strconv.Itoa(start - event) },
		func(node, event int) string { return strconv.Itoa(start + event - node*1e12) },
		func(_, event int) string { return strconv.Itoa(event - 3) },
		func(_, event int) string {
			return []string{"-9223372036854775807", "9223372036854775807"}[min(event/4, 1)]
		},
		func(_, _ int) string {
			return pick(s, "", "0", "1", "-1", "9223372036854775807", "-9223372036854775808", `"9999-12-31T23:59:59Z"`)
		},
	)
}

// newSource returns a pattern, with collections to some depth, and perhaps an oddity over it.
func (s *oddSystem) newSource(depth int) source {
	usual := s.newScalar()
	if depth > 0 && s.chance(0.45) {
		usual = s.newCollection(depth - 1)
	}
	if s.chance(0.5) {
		return usual
	}
	unusual := pick(s, constant("null"), constant("null"), constant(pick(s, oddNumbers...)), constant(pick(s, "[]", "{}")), s.newScalar())
	if depth > 0 && s.chance(0.2) {
		unusual = s.newCollection(0)
	}
	when := pick(s,
		func(_, write int) bool { return write == 0 },
		func(_, write int) bool { return write%2 == 0 },
		func(_, write int) bool { return write != 1 },
		func(node, _ int) bool { return node == 1 },
		func(_, _ int) bool { return s.chance(0.03) },
	)
	return func(node, write int) string {
		if when(node, write) {
			return unusual(node, write)
		}
		return usual(node, write)
	}
}

func constant(text string) source { return func(_, _ int) string { return text } }

func (s *oddSystem) newScalar() source {
	base, stride := pick(s, 0, 0, 1, -5, 1<<63-9, -1<<63, 1<<53), pick(s, 1, 1, 2, -1, 1000, 1<<61)
	scale, period := pick(s, 0.1, 5e-324, 1e300, -1e18), pick(s, 2, 3, 7)
	numbers := []string{pick(s, oddNumbers...), pick(s, oddNumbers...), pick(s, oddNumbers...)}
	texts := []string{pick(s, oddStrings...), pick(s, oddStrings...), "follower"}
	return pick[source](s,
		func(_, write int) string { return strconv.Itoa(write) },
		func(_, write int) string { return strconv.Itoa(base + write*stride) },
		func(_, write int) string { return strconv.Itoa(base + write%period*stride) },
		func(_, write int) string { return strconv.FormatFloat(float64(write)*scale, 'g', -1, 64) },
		func(node, _ int) string { return strconv.Itoa(base + node*stride) },
		func(node, _ int) string { return fmt.Sprintf(`"n%d"`, node) },
		func(_, _ int) string { return fmt.Sprintf(`"n%d"`, s.IntN(s.nodes)) },
		func(_, _ int) string { return strconv.Itoa(s.IntN(s.nodes + 1)) },
		func(_, write int) string { return strconv.FormatBool(write%period == 1) },
		func(_, write int) string { return numbers[write%len(numbers)] },
		func(_, write int) string { return quoted(texts[write%len(texts)]) },
		func(_, _ int) string { return pick(s, oddNumbers...) },
		func(_, _ int) string { return quoted(pick(s, oddStrings...)) },
		constant(numbers[0]),
	)
}

func (s *oddSystem) newCollection(depth int) source {
	elem, other := s.newSource(depth), s.newSource(depth)
	most, nesting := pick(s, 1, 3, 8), pick(s, 2, 20, 60)
	if depth > 0 && s.events < 100 && s.chance(0.3) {
		most = 300
	}
	key := pick(s,
		strconv.Itoa,
		func(i int) string { return fmt.Sprint("n", i) },
		func(i int) string { return oddNames[i%len(oddNames)] },
		func(i int) string { return oddNumbers[i%len(oddNumbers)] },
	)
	fields := []any{quoted(s.name()), quoted(s.name())}
	record := func(node, write int) string {
		return fmt.Sprintf(`{"Index":%d,%s:%s,%s:%s}`, write, fields[0], elem(node, write), fields[1], other(node, write))
	}
	return pick[source](s,
		record,
		func(node, write int) string { // a log
			return joined("[]", min(write, most), func(i int) string { return elem(0, i) })
		},
		func(node, write int) string { // a queue
			return joined("[]", min(write, most), func(i int) string { return record(node, write+i) })
		},
		func(node, write int) string { // a list that is never short
			return joined("[]", most, func(i int) string { return elem(node, write+i) })
		},
		func(node, write int) string { // a map that fills and empties
			return joined("{}", write%(most+1), func(i int) string { return quoted(key(i)) + ":" + elem(i, write) })
		},
		func(node, write int) string { // a map with fixed keys
			return joined("{}", most, func(i int) string { return quoted(key(i)) + ":" + elem(node, write/(i+1)) })
		},
		func(node, write int) string { // in a tagged variable, a map with keys of any kind
			return `{"#entries":[[` + other(node, write) + `,{"#bytes":"8Q=="}],[` + elem(node, write) + `,1]]}`
		},
		func(node, write int) string { // a map whose key moves on
			return "{" + quoted(key(write)) + ":" + record(node, write) + "}"
		},
		func(node, write int) string {
			return strings.Repeat(`{"k":`, nesting/2) + strings.Repeat("[", nesting/2) + elem(node, write) +
				strings.Repeat("]", nesting/2) + strings.Repeat("}", nesting/2)
		},
	)
}

// oddClaims are about the variables X and Y, of any kinds, and V of all the role R.
var oddClaims = []string{
	"X == Y", "X != Y", "X < Y", "X + 1 >= -Y", "X in Y", "X not in Y", "len(X) < len(Y)", "X[Y] == 1", "X[-1] == Y[0].Index", "X[1:] == Y[:-1]",
	"X[-2:][0] == 1", "(X ?? Y) == 1", "subset(X, Y)", "disjoint(X, Y)", "!subset(X, Y)", "agree(X, Y)", "prefix(X, Y)", "!prefix(X, Y)",
	`matching(X, Y, "Index")`, `versioned(X, Y, "Index")`, `agree(by(X, "Index"), by(Y[1:], "Index"))`, "acyclic(X)", "!acyclic(X)",
	"all(X, # == Y)", "all(keys(X), X[#] == Y[#])", "any(X, any(#, # == Y))", "none(values(X), all(#, # != 1))", "one(X, #index > 0)",
	"count(X, # != nil) < 2", "len(filter(X, # != Y)) > 500", "sum(values(X)) == 1", "max(X) == min(Y)", "map(X, [#, Y])[1][0] == 1",
	"sort(X) == reverse(Y)", "len(uniq(X)) == len(X)", "last(X).Index == 1", `X contains "long"`, `!(X matches "g l")`, "X endsWith Y",
	"findIndex(X, # == Y) == 0", "{k: X}.k == Y", "X ? Y : X",
	"count(R, V == X) <= 1", "sum(R, V) == 1", "max(map(R, V)) <= X", "all(R, len(V) == len(X))", "acyclic(map(R, [V, X]))",
}

// claims returns some lines about the system that are made at random.
func (s *oddSystem) claims() (lines []string) {
	for range 12 {
		r := pick(s, s.roles...)
		if len(r.vars) == 0 {
			continue
		}
		of := func(member string) string { return member + "[" + strconv.Quote(pick(s, r.vars...).name) + "]" }
		role := strconv.Quote(r.name)
		claim := strings.NewReplacer("X", of("a"), "Y", of("b"), "V", of("#"), "R", "role("+role+")").Replace(pick(s, oddClaims...))
		start := pick(s, "always forall a, b", "always forall a, b", "always except 1ns forall a, b", "settled forall a, b",
			"drained exists a, b", "step forall a -> b", "message forall a -> b", "chain forall a -> b")
		lines = append(lines, start+" in "+role+": "+claim)
	}
	return lines
}

// An oddRun is a run that is being written.
type oddRun struct {
	*oddSystem
	writes map[[3]int]int // by node, member and variable
	sent   int
	names  []string // of the nodes
	silent bool
}

// run returns the text of another run of the system.
func (s *oddSystem) run() string {
	names := make([]string, s.nodes)
	r := &oddRun{oddSystem: s, writes: map[[3]int]int{}, names: names, silent: s.chance(0.3)}
	for i := range names {
		if names[i] = fmt.Sprint("n", i); s.chance(0.05) {
			names[i] = pick(s, oddNames...) + strconv.Itoa(i)
		}
	}
	var text strings.Builder
	begun, byNode, inTurn := make([]bool, s.nodes), make([]string, s.nodes), s.chance(0.2)
	for event := range s.events {
		node := s.IntN(s.nodes)
		line := "{" + strings.Join(append(r.event(node, event, !begun[node]), `"node":`+quoted(names[node])), ",") + "}\n"
		if begun[node] = true; inTurn && s.events <= manyEvents {
			byNode[node] += line
		} else {
			text.WriteString(line)
		}
	}
	return text.String() + strings.Join(byNode, "")
}

// event returns the keys of a line, with their values.
func (r *oddRun) event(node, event int, first bool) []string {
	restart := !first && r.chance(r.restarts)
	keys := r.member(node, 0, first, restart)
	if r.members > 0 {
		keys = append(keys, `"members":`+joined("{}", r.members, func(i int) string {
			return fmt.Sprintf(`"m%d":{%s}`, i, strings.Join(r.member(node, i+1, first, restart), ","))
		}))
	}
	if time := r.clock(node, event); time != "" {
		keys = append(keys, `"time":`+time)
	}
	// Any recent message: one's own, or one that others receive too.
	if r.sent > 0 && r.chance(r.messages) {
		keys = append(keys, fmt.Sprintf(`%s:%d`, pick(r.oddSystem, `"recv"`, `"recv"`, `"recv"`, `"after"`), r.sent-r.IntN(3)))
	}
	if r.chance(r.messages) {
		r.sent++
		if keys = append(keys, fmt.Sprintf(`"send":%d`, r.sent)); r.chance(0.02) {
			keys = append(keys, `"unread":true`)
		}
	}
	if r.messages == 0 && r.silent { // a node that only the others' clocks tell of
		keys = append(keys, fmt.Sprintf(`"clock":{%s:%d,"silent":%[2]d}`, quoted(r.names[node]), event+1))
	}
	if r.chance(r.idles) {
		keys = append(keys, fmt.Sprintf(`"idle":%v`, r.chance(0.5)))
	}
	if first && r.chance(0.1) {
		keys = append(keys, pick(r.oddSystem, `"deferred":true`, `"deferred":true`, `"sampled":true`))
	}
	return keys
}

func (r *oddRun) member(node, member int, first, restart bool) (keys []string) {
	role := r.roles[(node+member)%len(r.roles)]
	if first {
		if keys = append(keys, `"role":`+quoted(role.name)); role.declared != "" {
			keys = append(keys, `"vars":`+role.declared)
		}
	}
	var state, unset []string
	for i, v := range role.vars {
		which := [3]int{node, member, i}
		switch {
		case restart:
			unset, r.writes[which] = append(unset, quoted(v.name)), 0
		case r.chance(v.unsets):
			unset = append(unset, quoted(v.name))
		case r.writes[which] == 0 || r.chance(v.writes):
			state = append(state, quoted(v.name)+":"+v.source(node, r.writes[which]))
			r.writes[which]++
		}
	}
	if role.vars != nil && r.chance(r.halfSteps) {
		keys = append(keys, fmt.Sprintf(`"changing":{%s:%v}`, quoted(pick(r.oddSystem, role.vars...).name), r.chance(0.3)))
	}
	if r.chance(r.points) {
		keys = append(keys, `"at":`+quoted(pick(r.oddSystem, "a.go:1", "b/a.go:2 in f", "", "handle", oddStrings[r.IntN(len(oddStrings))])))
	}
	return append(keys, `"state":{`+strings.Join(state, ",")+"}", `"unset":[`+strings.Join(unset, ",")+"]")
}
