package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

// ring returns a run in which three nodes pass a commit index on, and each applies some of
// it. With a lead, they apply that much more than there is.
func ring(seed uint64, lead int) string {
	const nodes, rounds = 3, 200
	random := rand.New(rand.NewPCG(seed, 0))
	var text strings.Builder
	var applied [nodes]int
	commit, recv := 0, ""
	for i := range rounds {
		n := i % nodes
		commit += random.IntN(4)
		applied[n] = max(applied[n], commit-random.IntN(5)+lead)
		fmt.Fprintf(&text, `{"node":"n%d",%s"state":{"commit":%d,"applied":%d,"noise":%d},"send":"m%d"}`+"\n",
			n, recv, commit, applied[n], random.IntN(1000), i)
		recv = fmt.Sprintf(`"recv":"m%d",`, i)
	}
	return text.String()
}

func readerOf(t *testing.T, text string) reader {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return newReader([]*trace.Run{run})
}

// rowsOf parses rows. One that begins with "# " is doubtful.
func rowsOf(t *testing.T, rd reader, texts ...string) []*row {
	t.Helper()
	var invariants []infer.Invariant
	for _, text := range texts {
		text, doubtful := strings.CutPrefix(text, "# ")
		invariants = append(invariants, infer.Invariant{Text: text, Doubtful: doubtful})
	}
	rows, err := rd.rows(invariants)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

const each = "always forall a in node: "

func TestFindAll(t *testing.T) {
	rd := readerOf(t, ring(1, 0))
	filler := slices.Repeat([]string{each + "a.noise >= 0"}, countedRows)
	for name, test := range map[string]struct {
		form   string
		rows   []string
		givers []int
	}{
		"other words":      {each + "a.applied <= a.commit", []string{filler[0], "always forall x in node: x.commit >= x.applied"}, []int{2}},
		"in parts":         {each + "0 <= a.applied && a.applied <= a.commit", []string{each + "a.applied >= 0", filler[0], each + "a.applied <= a.commit"}, []int{1, 3}},
		"only a part":      {each + "0 <= a.applied && a.applied <= a.commit", []string{each + "a.applied <= a.commit"}, nil},
		"the earliest":     {each + "a.applied <= a.commit", []string{each + "a.applied < a.commit", each + "a.applied <= a.commit"}, []int{1}},
		"a wider scope":    {"finally forall a in node: a.applied <= a.commit", []string{each + "a.applied <= a.commit"}, []int{1}},
		"a narrower scope": {each + "a.applied <= a.commit", []string{"quiet forall a in node: a.applied <= a.commit"}, nil},
		"too far down":     {each + "a.applied <= a.commit", append(filler, each+"a.applied <= a.commit"), nil},
		"not recorded":     {each + "a.applied <= a.last", []string{each + "a.applied <= a.commit"}, nil},
		"a tautology":      {each + "a.commit <= a.commit", []string{each + "a.applied <= a.commit"}, nil},
		"a contradiction": {
			each + "a.applied <= a.commit",
			[]string{each + "a.noise > 0 => a.noise == 0", each + "a.noise > 0 || a.noise < 0", each + "a.noise >= 0"}, nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			rows := rowsOf(t, rd, test.rows...)
			finds := rd.findAll([]wanted{{Name: "w", Forms: []string{test.form}}}, rows)
			var givers []int
			rank := 0
			for _, r := range rows {
				if !r.needsLabel() {
					givers, rank = append(givers, r.rank), r.rank
				}
			}
			if !slices.Equal(givers, test.givers) || finds[0].rank != rank {
				t.Errorf("found at %d, by the rows %v; want the rows %v", finds[0].rank, givers, test.givers)
			}
		})
	}
}

func TestFreshRunsAndBugs(t *testing.T) {
	dir := t.TempDir()
	run := func(name, state string) string {
		return write(t, filepath.Join(dir, name+".jsonl"), `{"node":"n","state":{`+state+"}}\n")
	}
	fresh := []string{
		run("sound", `"commit":2,"applied":1,"noise":1`),
		run("noisy", `"commit":2,"applied":1,"noise":900`),
		run("far", `"commit":70,"applied":1,"noise":1`),
		run("lacking", `"commit":2,"applied":1`),
	}
	buggy := []string{fresh[0], run("buggy", `"commit":80,"applied":99,"noise":900`)}
	sc := &score{system: &system{}}
	sc.rows = rowsOf(t, readerOf(t, ring(1, 0)), each+"a.applied <= a.commit", each+"a.noise < 500", "# "+each+"a.commit < 50")
	if err := sc.tryFresh(fresh); err != nil {
		t.Fatal(err)
	}
	if got := tallyOf(sc).failing; got != (share{2, 4}) || sc.rows[1].violatedIn != 1 || sc.rows[1].unknownIn != 1 {
		t.Errorf("%v fail, and of the second row it says %q; want one violated and one unknown", got, sc.rows[1].remarks())
	}
	for state, want := range map[string]int{
		"applied":     1,
		"node.commit": 1, // and not the doubtful row too
		"noise":       0, // a sound run violates that row
		"node":        0, // a role is no state
		"comm":        0,
	} {
		c, err := sc.tryBug(&bug{State: []string{state}}, buggy)
		if err != nil || len(c.by) != want || len(c.others) != 2-want {
			t.Errorf("a bug in %s: %q, %v; want it caught by %d rows", state, c.remarks(), err, want)
		}
	}
}

func TestTargets(t *testing.T) {
	// perfect returns a score that meets every target, with room for one flaw of each kind.
	perfect := func(name string) *score {
		sc := &score{system: &system{name: name}, fresh: make([][]*row, freshRuns)}
		for range countedRows {
			sc.rows = append(sc.rows, &row{label: meaningful})
		}
		sc.finds = slices.Repeat([]find{{rank: 1}}, 8)
		sc.renamed = slices.Clone(sc.finds)
		sc.catches = slices.Repeat([]catch{{runs: 1, by: sc.rows}}, 2)
		return sc
	}
	mislabel := func(n int, l label) func(*score) {
		return func(sc *score) {
			for _, r := range sc.rows[:n] {
				r.label = l
			}
		}
	}
	for name, test := range map[string]struct {
		spoil func(*score)
		want  string
	}{
		"half found":      {func(sc *score) { clear(sc.finds[:4]) }, ""},
		"under half":      {func(sc *score) { clear(sc.finds[:5]) }, "short on c"},
		"four accidents":  {mislabel(4, accident), ""},
		"five accidents":  {mislabel(5, accident), "short on c"},
		"no label":        {mislabel(1, unlabelled), "rows without a label on c"},
		"one run fails":   {func(sc *score) { sc.fresh[0] = sc.rows }, ""},
		"two runs fail":   {func(sc *score) { sc.fresh[0], sc.fresh[1] = sc.rows, sc.rows }, "short over all"},
		"few runs":        {func(sc *score) { sc.fresh = sc.fresh[1:] }, "too few fresh runs on c"},
		"one bug missed":  {func(sc *score) { sc.catches[0].by = nil }, ""},
		"two bugs missed": {func(sc *score) { sc.catches[0].by, sc.catches[1].by = nil, nil }, "short over all; short on c"},
		"bug not run":     {func(sc *score) { sc.catches[0] = catch{} }, "bugs without a run on c"},
		"two lost":        {func(sc *score) { clear(sc.renamed[:2]) }, ""},
		"three lost":      {func(sc *score) { clear(sc.renamed[:3]) }, "short over all"},
		"not renamed":     {func(sc *score) { sc.renamed = nil }, "no renaming on c"},
	} {
		scores := []*score{perfect("a"), perfect("b"), perfect("c")}
		test.spoil(scores[2])
		var got []string
		for _, tg := range targets {
			got = append(got, tg.shortfalls(scores)...)
		}
		if text := strings.Join(got, "; "); text != test.want {
			t.Errorf("%s: got %q, want %q", name, text, test.want)
		}
	}
}

const ringFile = `packages = ["ring"]
command = ["ring"]

[[wanted]]
name = "in order"
source = "ring.go"
forms = ['always forall a in node: a.applied <= a.commit']

[[wanted]]
name = "stored"
source = "ring.go"
forms = ['always forall a in node: a.commit <= a.last']

[[wanted]]
name = "eager"
source = "ring.go"
forms = ['always forall a in node: a.applied == a.commit']

[[wanted]]
name = "obscure"
source = "ring.go"
forms = ['always forall a in node: a.noise * a.noise != 2']

[[wanted]]
name = "fair"
source = "ring.go"
words = "Each has its turn."

[[bug]]
name = "ahead"
file = "ring.go"
search = "x"
replace = "y"
state = ["applied"]
`

func TestScoreAndPrint(t *testing.T) {
	dir := t.TempDir()
	p := plan{examples: dir, logs: filepath.Join(dir, "logs"), fresh: 2, perBug: 1, jobs: 1, onlyScore: true, rename: true, verbose: true}
	write(t, filepath.Join(dir, "ring", systemFile), ringFile)
	write(t, filepath.Join(dir, "secret", systemFile), "held_out = true\n"+ringFile)
	systems, err := loadSystems(dir, []string{"ring", "secret"})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range systems {
		sound := slices.Concat(p.folders(s, p.minedBatch()), p.folders(s, p.freshBatch()))
		for i, folder := range sound {
			write(t, filepath.Join(folder, "run.jsonl"), ring(uint64(i), 0))
		}
		write(t, filepath.Join(p.folders(s, p.bugBatch(&s.Bugs[0]))[0], "run.jsonl"), ring(0, 2))
	}

	var out strings.Builder
	if err := p.carryOut(&out, nil); err == nil {
		t.Error("the targets are said to be met")
	}
	for _, want := range []string{
		"| ring | 1 of 5 (20%) |", "| 1 of 1 (100%) | 1 of 1 (100%) |", "| **Total** | 1 of 5",
		"- in order: row ",
		"- stored: **missed**: its variables were not recorded",
		"- eager: **missed**: it is violated in the runs",
		"- obscure: **missed**: it holds and was not shown",
		"- fair: **missed**: the language cannot say it",
		"- ahead: caught by row", `of the wanted, it violates ["in order"]`,
		"too few fresh runs on ring",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if strings.Contains(out.String(), "secret") {
		t.Errorf("a held-out system was scored unasked:\n%s", &out)
	}

	out.Reset()
	p.rename, p.verbose = false, false
	_ = p.carryOut(&out, []string{"ring", "secret"}) // it fails as before
	if text := out.String(); !strings.Contains(text, "| **Total** | 1 of 5") || !strings.Contains(text, "| **Total, held out** | 1 of 5") {
		t.Errorf("the held-out system is not totalled apart:\n%s", text)
	}
}

func TestJoins(t *testing.T) {
	rd := readerOf(t, `{"node":"n","members":{"s":{"role":"stream","state":{"last":2,"first":0}},`+
		`"c":{"role":"consumer","state":{"sent":1,"stream":"#member: n/s","other":"#member: n/s"}}}}`)
	const (
		both        = "always forall c in consumer, s in stream: "
		byPath      = "always forall c in consumer: c.sent <= c.stream.last"
		byReference = both + "c.stream == s => c.sent <= s.last"
		byNode      = both + "node(s) == node(c) => c.sent <= s.last"
	)
	for _, test := range []struct {
		row, form string
		found     bool
	}{
		{byPath, byReference, true},
		{byReference, byPath, true},
		{byNode, byReference, true},
		{byNode, byPath, true},
		{byReference, byNode, false}, // a node may have other streams
		{byPath, both + "c.other == s => c.sent <= s.last", false},
		{byPath, both + "c.stream == s => c.sent <= s.first", false},
	} {
		finds := rd.findAll([]wanted{{Forms: []string{test.form}}}, rowsOf(t, rd, test.row))
		if found := finds[0].rank > 0; found != test.found {
			t.Errorf("%s\ngives\n%s\n%t, want %t", test.row, test.form, found, test.found)
		}
	}
}
