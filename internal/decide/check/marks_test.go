package check_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// A story is what some nodes did: the state that each event left, in JSON's types.
type story []chapter

type chapter struct {
	Node  string         `json:"node"`
	State map[string]any `json:"state"`
	Send  string         `json:"send,omitempty"`
	Recv  string         `json:"recv,omitempty"`
}

func (s story) run(t *testing.T) (*trace.Run, string) {
	t.Helper()
	var text strings.Builder
	for _, c := range s {
		if err := json.NewEncoder(&text).Encode(c); err != nil {
			t.Fatal(err)
		}
	}
	return readRun(t, text.String()), text.String()
}

func readRun(t *testing.T, text string) *trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("test", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// randomStory returns one in which the nodes are much alike, so that many lines come
// near to holding.
func randomStory(r *rand.Rand) (s story) {
	rarely := 2 + r.IntN(12)
	small := func() int { return map[bool]int{true: 1}[r.IntN(rarely) == 0] * (1 + r.IntN(2)) }
	word := func() string { return []string{"ab", "", "cde"}[small()] }
	entry := func(i int) any {
		return map[string]any{"i": i, "t": small(), "cmd": word(), "p": []any{map[string]any{"n": small()}, nil, nil}[small()]}
	}
	nodes := 2 + r.IntN(2)
	for i := range nodes + r.IntN(4) {
		log, m := []any{}, map[string]any{}
		for k := range 2 - small() {
			log = append(log, entry(k))
		}
		for k := range 2 - small() {
			m[[]string{"ab", "cde", "f"}[(k+small())%3]] = entry(k)
		}
		c := chapter{Node: fmt.Sprint("n", i%nodes), Send: fmt.Sprint("m", i), State: map[string]any{
			"x": small(), "on": small() > 0, "s": word(), "l": []any{word(), word()}[:2-small()], "log": log, "m": m,
		}}
		if i > 0 && r.IntN(2) == 0 {
			c.Recv = fmt.Sprint("m", i-1)
		}
		s = append(s, c)
	}
	return s
}

// A censor leaves parts of values out, as a recorder might.
type censor struct {
	*rand.Rand
	omits, hashes float64
}

func (c censor) omitted() string { return value.Text(value.OfOmitted(fmt.Sprint("thing ", c.IntN(2)))) }

func (c censor) censor(v any) any {
	if v != nil && c.Float64() < c.omits {
		return c.omitted()
	}
	switch v := v.(type) {
	case string:
		if v != "" && c.Float64() < c.hashes {
			return value.Text(value.OfHash(logformat.Digest([]byte(v))))
		}
	case []any:
		list := []any{}
		for _, elem := range v {
			list = append(list, c.censor(elem))
		}
		return list
	case map[string]any:
		return c.censorMap(v)
	}
	return v
}

func (c censor) censorMap(v map[string]any) map[string]any {
	m := map[string]any{}
	for _, key := range []string{"ab", "cde", "f", "i", "t", "cmd", "p", "n"} {
		entry, ok := v[key]
		isField := !slices.Contains([]string{"ab", "cde", "f"}, key)
		switch {
		case !ok:
		case isField && c.Float64() < c.omits:
			m[value.Text(value.OtherFields)] = c.omitted()
		case isField:
			m[key] = c.censor(entry)
		default:
			censored := c.censor(key).(string)
			for _, taken := m[censored]; taken; _, taken = m[censored] {
				censored += "'" // a map's keys differ, even those that are left out
			}
			m[censored] = c.censor(entry)
		}
	}
	return m
}

var markGrammar = map[string][]string{
	"LINE": {
		"always forall a in node: ONE", "always forall a in node: ONE => ONE", "always forall a, b in node: TWO",
		"always forall a, b in node: TWO => TWO", "always forall a, b in node: !(TWO) || ONE", "step forall a -> b in node: TWO",
		"always exists a in node: ONE", "always WHOLE", "always WHOLE => WHOLE", "always forall a in node: (ONE) == (ONE)",
	},
	"OP": {"==", "!=", "<", "<=", ">", ">="}, "EQ": {"==", "!="}, "N": {"0", "1", "2", "3"}, "WORD": {`"ab"`, `"cde"`, `""`},
	"EACH": {"all", "any", "none", "one"}, "ENTRIES": {"a.log", "values(a.m)", "reverse(a.log)", "a.log[1:]", "concat(a.log, values(a.m))"},
	"TEST": {".t OP N", ".cmd OP WORD", "len(.cmd) OP N", ".p EQ nil", "(.p.n ?? 1) OP N", ".p?.n EQ N", `"t" in #`, ".cmd in a.l", "len(#) OP 4"},
	"ONE": {
		"a.on", "!a.on", "a.x OP N", "3 % (a.x + 1) EQ N", "max(a.x) OP N", "a.s OP WORD", "len(a.s) OP N", "a.s[1:] EQ WORD", "a.s + a.s EQ WORD", "upper(a.s) EQ a.s", "a.s startsWith WORD",
		"a.s in a.l", "WORD in a.l", "WORD in a.m", "a.s in a.m", "a.m[a.s].t OP N", "a.m[WORD] EQ nil", "len(a.m) OP N", "len(a.log) OP N",
		"EACH(ENTRIES, TEST)", "count(ENTRIES, TEST) OP N", "len(filter(ENTRIES, TEST)) OP N", "sum(ENTRIES, .t) OP N", "max(map(ENTRIES, .t), a.x) OP N",
		"EACH(keys(a.m), a.m[#].t OP N)", "EACH(a.m, len(#) OP N)", "last(a.log).t OP N", "find(a.log, TEST).i EQ N", "findIndex(a.log, TEST) EQ N",
		"len(uniq(a.l)) OP N", "sort(a.l) EQ a.l", "sortBy(a.log, .cmd)[0].i EQ N", "len(groupBy(a.log, .cmd)) OP N", "reduce(a.log, #acc + .t, 0) OP N",
		"len(by(a.log, 'cmd')) OP N", "(a.on ? a.x : len(a.s)) OP N", "len(flatten([a.l, a.log])) OP N", "a.l EQ [WORD, WORD]", "a.log[a.x].t EQ N",
		"EACH(toPairs(a.m), #[1].t OP N)", "reduce(a.l, #acc + #, '') EQ WORD",
	},
	"TWO": {
		"a.x OP b.x", "a.s OP b.s", "a.m EQ b.m", "a.log EQ b.log", "a.l OP b.l", "a.s in b.m", "a.s in b.l", "a.log[0] EQ b.log[0]", "a.log[0] in b.log",
		"subset(a.m, b.m)", "subset(a.l, b.m)", "disjoint(a.l, b.l)", "agree(a.m, b.m)", "prefix(a.log, b.log)", "versioned(a.m, b.m, 't')",
		"matching(a.log, b.log, 't')", "matching(by(a.log, 'i'), by(b.log, 'i'), 'cmd')", "EACH(keys(a.m), a.m[#].t OP b.m[#].t)", "b.m[a.s].t OP a.x",
	},
	"WHOLE": {
		"count(node, len(.s) OP N) OP N", "N OP count(node, .on)", "EACH(node, .s EQ WORD)", "EACH(node, .on)", "sum(node, .x) OP N", "len(node) OP N",
		"len(uniq(map(node, .s))) OP N", "len(filter(node, .x OP N)) OP N", "max(map(node, .x)) OP N", "acyclic(map(node, [.s, .l[0]]))",
	},
}

var capitals = regexp.MustCompile(`\b[A-Z]+\b`)

func randomLines(r *rand.Rand, n int) (lines []string) {
	var expand func(string) string
	expand = func(s string) string {
		return capitals.ReplaceAllStringFunc(s, func(name string) string { return expand(markGrammar[name][r.IntN(len(markGrammar[name]))]) })
	}
	for range n {
		lines = append(lines, expand("LINE"))
	}
	return lines
}

// compareVerdicts requires each verdict on a part of a run to be the whole one's, or unknown.
func compareVerdicts(t *testing.T, whole, part *trace.Run, lines []string, tally map[infer.Verdict]int, texts string) {
	t.Helper()
	truths := infer.Check([]*trace.Run{whole}, lines, infer.Options{})
	for i, got := range infer.Check([]*trace.Run{part}, lines, infer.Options{}) {
		want := truths[i].Verdict
		if want == infer.Unknown {
			continue
		}
		tally[got.Verdict]++
		premiseInDoubt := got.Verdict == infer.Holds && want == infer.Unseen && slices.ContainsFunc(got.Notes, func(note string) bool {
			return strings.HasPrefix(note, "its premise may never")
		})
		if got.Verdict != want && got.Verdict != infer.Unknown && !premiseInDoubt {
			t.Fatalf("%s: got %v, but the truth is %v, on\n%s", got.Text, got.Verdict, want, texts)
		}
	}
}

func TestMarksNeverMakeAWrongVerdict(t *testing.T) {
	tally := map[infer.Verdict]int{}
	for seed := range uint64(250) {
		r := rand.New(rand.NewPCG(seed, 0))
		s := randomStory(r)
		whole, wholeText := s.run(t)
		c := censor{r, []float64{0, 0.02, 0.1}[r.IntN(3)], []float64{0, 0.5, 1}[r.IntN(3)]}
		for _, event := range s {
			for _, name := range []string{"x", "on", "s", "l", "log", "m"} {
				event.State[name] = c.censor(event.State[name])
			}
		}
		part, partText := s.run(t)
		compareVerdicts(t, whole, part, randomLines(r, 30), tally, wholeText+"recorded as\n"+partText)
	}
	if 2*min(tally[infer.Holds], tally[infer.Violated]) < tally[infer.Unknown] || tally[infer.Unknown] == 0 {
		t.Errorf("too few lines were decided, or none was in doubt: %v", tally)
	}
}

func TestMissingMembersNeverMakeAWrongVerdict(t *testing.T) {
	tally := map[infer.Verdict]int{}
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 1))
		s := randomStory(r)
		for i := range s {
			s[i].Send, s[i].Recv = "", ""
		}
		whole, text := s.run(t)
		part, _ := slices.DeleteFunc(s, func(c chapter) bool { return c.Node == "n0" }).run(t)
		part.Gaps = []trace.Gap{{Cause: "n0 left no log"}}
		compareVerdicts(t, whole, part, randomLines(r, 30), tally, text)
	}
	if tally[infer.Holds]+tally[infer.Unseen] > 0 || tally[infer.Violated]*4 < tally[infer.Unknown] {
		t.Errorf("a line passed, or too few were violated: %v", tally)
	}
}
