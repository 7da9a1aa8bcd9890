package search

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/trace"
)

// A replica is a member of a simulated store.
type replica struct {
	node   *model.Node
	member *model.Member
}

func (r replica) get(name string) value.Value {
	return model.Last(r.member.Column(model.EnsureVar(r.member.Role, name)))
}

// step adds an idle event that writes variables, given as names and values by turns.
func (r replica) step(writes ...any) model.Event {
	e := model.AddEvent(r.node, 0)
	r.node.Idle[e.State] = true
	for i := 0; i < len(writes); i += 2 {
		model.Set(model.EnsureColumn(r.member, model.EnsureVar(r.member.Role, writes[i].(string))), e.State, value.Of(writes[i+1]), nil)
	}
	return e
}

// replicatedStore returns a run of three nodes, each with a member of every group. For
// each write, the first node changes an entry of m, tells the others, and commits it
// once one has answered. The map log gets a new key each time, and applied follows m.
func replicatedStore(tb testing.TB, groups, keys, writes int) *trace.Run {
	tb.Helper()
	b, random := model.NewBuilder("store"), rand.New(rand.NewPCG(1, 2))
	innerKeys := max(20, writes/keys)
	replicas := make([][3]replica, groups)
	for g := range replicas {
		for i := range replicas[g] {
			node := b.Node(fmt.Sprint("n", i))
			replicas[g][i] = replica{node, b.Member(node, b.Role("r"), fmt.Sprint(node.Name, "/", g))}
			empty := value.EmptyMap
			replicas[g][i].step("group", g, "leads", i == 0, "epoch", 0, "last", 0, "commit", 0, "m", empty, "applied", empty, "log", empty)
		}
	}
	for w := range writes {
		group, index := replicas[w%groups], w/groups+1
		key := value.OfString(fmt.Sprint("k", random.IntN(keys)))
		inner := value.Put(value.EmptyMap, value.OfString("x"), value.OfInt(int64(index)))
		if old := group[0].get("m").Get(key); value.IsSet(old) {
			inner = value.Put(old.Get(value.OfString("s")), value.OfString(fmt.Sprint(random.IntN(innerKeys))), value.OfInt(int64(index)))
		}
		entry := value.Of(map[string]any{"V": index, "X": random.Int(), "s": inner})
		write := func(r replica) model.Event {
			log := value.Put(r.get("log"), value.OfInt(int64(index)), value.Of(map[string]any{"i": index, "key": key}))
			return r.step("m", value.Put(r.get("m"), key, entry), "log", log, "last", index, "epoch", index/10)
		}
		commit := func(r replica) model.Event {
			return r.step("commit", index, "applied", value.Put(r.get("applied"), key, entry))
		}
		proposed := write(group[0])
		acked := []model.Event{write(group[1]), write(group[2])}
		committed := commit(group[0])
		for i, ack := range acked {
			b.Message(proposed, ack)
			b.Message(committed, commit(group[i+1]))
		}
		b.Message(acked[w/groups%2], committed)
	}
	run, err := b.Finish()
	if err != nil {
		tb.Fatal(err)
	}
	return run
}

// storeLines hold of replicatedStore, if it has one group.
var storeLines = []string{
	"always forall a, b in r: all(keys(a.m), # not in b.m || a.m[#].V != b.m[#].V || a.m[#].X == b.m[#].X)",
	"always forall a, b in r: a.epoch == b.epoch => all(keys(a.m), # not in b.m || a.m[#].V != b.m[#].V || a.m[#].X == b.m[#].X)",
	"always forall a, b in r: a.last <= b.commit => all(keys(a.m), # in b.m && a.m[#].V <= b.m[#].V)",
	"quiet forall a, b in r: a.last == b.last => all(keys(a.m), # in b.m && a.m[#].X == b.m[#].X)",
	"settled forall a, b in r: a.last == b.last => all(keys(a.m), # in b.m && a.m[#].X == b.m[#].X)",
	"always forall a, b in r: all(keys(a.log), # not in b.log || a.log[#].i > a.commit || # > b.commit || a.log[#] == b.log[#])",
	"always forall a, b in r: all(keys(a.m), # not in b.m || a.m[#].V > b.last || b.m[#].V > a.last || a.m[#] == b.m[#])",
	"always forall a, b in r: all(keys(a.log), # > b.commit || # in b.log)",
	"always forall a, b in r: all(keys(a.applied), a.applied[#].V <= b.last + 2)",
	"always forall a in r: all(keys(a.m), # not in a.applied || a.m[#].V > a.commit || a.m[#] == a.applied[#])",
	"always forall a in r: all(keys(a.applied), a.applied[#].V <= a.m[#].V)",
	"always forall a in r: all(keys(a.log), a.log[#].i <= a.last)",
	"always forall a in r: all(values(a.m), .V <= a.last)",
	"step forall old -> new in r: all(keys(old.m), # not in new.m || old.m[#].V <= new.m[#].V)",
	"step forall old -> new in r: all(keys(old.log), # > old.commit || old.log[#] == new.log[#])",
	"message forall a -> b in r: all(keys(a.m), # not in b.m || a.m[#].V != b.m[#].V || a.m[#].X == b.m[#].X)",
	"always forall a in r: count(r, .last >= a.commit) > len(r) / 2",
}

// nestedLines hold of it too.
var nestedLines = []string{
	"always forall a, b in r: all(keys(a.m), # not in b.m || (let k = #; all(keys(a.m[k].s), # not in b.m[k].s || " +
		"a.m[k].V > b.m[k].V || a.m[k].s[#] <= b.m[k].s[#])))",
	"step forall old -> new in r: all(keys(old.m), let k = #; all(keys(old.m[k].s), old.m[k].s[#] <= new.m[k].s[#]))",
	"always forall a in r: all(keys(a.m), let k = #; all(values(a.m[k].s), # <= a.last))",
}

// groupLines hold of replicatedStore.
var groupLines = []string{
	"always forall a, b in r: a.group == b.group => a.commit <= b.last + 2",
	"always forall a, b in r: a.group - b.group == 0 => a.commit <= b.last + 2",
	"always forall a, b in r: a.group == b.group => agree(a.log, b.log)",
	"message forall a -> b in r: a.group == b.group => a.commit <= b.last + 2",
	"always forall a in r: count(r, .group == a.group && .leads && .epoch == a.epoch) <= 1",
	"always forall a in r: count(r, .group == a.group && .last >= a.commit) > count(r, .group == a.group) / 2",
	"always forall a in r: a.leads => all(r, .group != a.group || .last <= a.last)",
}

func storeQuery(tb testing.TB, index *Index, line string) Query {
	tb.Helper()
	inv, err := lang.Parse(line, lang.NewSchema(index.Run))
	if err != nil {
		tb.Fatal(err)
	}
	return Query{Index: index, Invariant: inv, Limit: 10 * len(index.Run.Order)}
}

func TestFormsOfAStoreEnumerateNothing(t *testing.T) {
	for _, c := range []struct {
		groups, keys int
		lines        []string
	}{{1, 200, storeLines}, {1, 200, nestedLines}, {1, 2, nestedLines}, {10, 200, groupLines}} {
		index := NewIndex(replicatedStore(t, c.groups, c.keys, 600))
		for _, line := range c.lines {
			if got, _ := verdict(t, storeQuery(t, index, line)); got != oracle.Holds {
				t.Errorf("%s: got %v", line, got)
			}
		}
	}
}

// BenchmarkStore has 48,000 events, and maps of up to 3,000 and 8,000 keys.
func BenchmarkStore(b *testing.B) { benchmarkLines(b, replicatedStore(b, 1, 3000, 8000), storeLines) }

// BenchmarkNested has as many, with 3,000 small entries or 3 large ones.
func BenchmarkNested(b *testing.B) {
	for _, keys := range []int{3000, 3} {
		b.Run(fmt.Sprint(keys), func(b *testing.B) { benchmarkLines(b, replicatedStore(b, 1, keys, 8000), nestedLines) })
	}
}

// BenchmarkGroups has 180,000 events, and 300 members in 100 groups.
func BenchmarkGroups(b *testing.B) {
	benchmarkLines(b, replicatedStore(b, 100, 100, 30000), groupLines)
}

func benchmarkLines(b *testing.B, run *trace.Run, lines []string) {
	b.Helper()
	for i, line := range lines {
		b.Run(fmt.Sprint(i), func(b *testing.B) {
			q := storeQuery(b, NewIndex(run), line)
			q.Limit = DefaultLimit
			for b.Loop() {
				q.Index = NewIndex(run)
				if witnesses, err := q.Violations(1); witnesses != nil || err != nil {
					b.Fatalf("%s: got %v, %v", line, witnesses, err)
				}
			}
		})
	}
}
