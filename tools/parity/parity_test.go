package parity

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/cli"
	"github.com/cutmine/cutmine/trace"
)

// A subject is a trace with what Daikon prints for it.
type subject struct {
	files   []string
	points  map[string]*point
	daikon  map[*point][]claim
	strange []string // lines of Daikon's that the test cannot parse, and counts as missed
}

func load(t *testing.T, daikonOutput string, files ...string) subject {
	t.Helper()
	runs, err := trace.Read(files...)
	if err != nil {
		t.Fatal(err)
	}
	s := subject{files, pointsOf(runs[0]), map[*point][]claim{}, nil}
	for _, line := range daikonLines(daikonOutput) {
		p := s.points[line.point]
		if p == nil {
			t.Fatalf("the reader found no program point %s", line.point)
		}
		term := line.parse(p)
		if term == nil {
			s.strange = append(s.strange, line.text)
			continue
		}
		c := p.test(term, line.text)
		// Daikon takes floats for equal if they are close. Any other line that is
		// false shows a fault of the reader.
		if c.spoken.Sign() == 0 || c.refuted >= 0 && (&prover{point: p}).gap(c.term) == 1 {
			t.Errorf("%s: Daikon's %q is false in sample %d, as cutmine reads it", p.name, line.text, c.refuted+1)
		}
		s.daikon[p] = append(s.daikon[p], c)
	}
	return s
}

// mine runs "analyze --all", and evaluates every line on every sample.
func (s subject) mine(t *testing.T) map[*point][]claim {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if cli.Main(append([]string{"analyze", "--all", "--format", "json"}, s.files...), nil, &stdout, &stderr) != 0 {
		t.Fatal(&stderr)
	}
	var result struct{ Invariants []struct{ Text string } }
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
		t.Fatal(err)
	}
	printed := map[*point][]claim{}
	for _, inv := range result.Invariants {
		p, term := parsePrinted(s.points, inv.Text)
		c := p.test(term, inv.Text)
		if c.refuted >= 0 || c.spoken.Sign() == 0 {
			t.Errorf("%.300s: false in sample %d", inv.Text, c.refuted+1)
		}
		printed[p] = append(printed[p], c)
	}
	t.Logf("%d lines of cutmine's were evaluated on every sample", len(result.Invariants))
	return printed
}

// unproved returns the goals that do not follow from the facts. A fact helps
// only if it speaks of all the samples that the goal does: x == y and y == z say
// nothing of x and z where y has no value.
func unproved(p *point, facts, goals []claim) (missed []claim) {
	provers := map[string]*prover{}
	for _, goal := range goals {
		samples := string(goal.spoken.Bytes())
		if provers[samples] == nil {
			var usable []*term
			for _, f := range facts {
				if new(big.Int).AndNot(goal.spoken, f.spoken).Sign() == 0 {
					usable = append(usable, f.term)
				}
			}
			provers[samples] = newProver(p, usable)
		}
		if !provers[samples].proves(goal.term) {
			missed = append(missed, goal)
		}
	}
	return missed
}

// A tally counts Daikon's lines, and those that cutmine misses by their form.
type tally struct {
	lines, missed int
	examples      map[string][]string
}

var namesAndNumbers = regexp.MustCompile("`[^`]*`|\\[\\]interface \\{\\}\\{[^}]*\\}|\"[^\"]*\"|-?[0-9][-0-9.e+]*")

func (c *tally) add(t *testing.T, s subject) {
	t.Helper()
	printed, before := s.mine(t), *c
	for _, line := range s.strange {
		c.lines, c.missed, c.examples[""] = c.lines+1, c.missed+1, append(c.examples[""], fmt.Sprintf("%.100s (not parsed)", line))
	}
	for p, goals := range s.daikon {
		c.lines += len(goals)
		for _, goal := range unproved(p, printed[p], goals) {
			form := namesAndNumbers.ReplaceAllStringFunc(goal.text, func(s string) string {
				return map[bool]string{true: "x", false: "c"}[s[0] == '`']
			})
			form = strings.NewReplacer(">=(", "<(", "<=(", "<(", ">(", "<(").Replace(strings.ReplaceAll(form, "=>(", "implies("))
			c.missed, c.examples[form] = c.missed+1, append(c.examples[form], fmt.Sprintf("%s: %.100s", p.name, goal.line))
		}
	}
	lines := c.lines - before.lines
	t.Logf("%s: %d of Daikon's %d lines are printed or implied", filepath.Base(s.files[0]), lines-c.missed+before.missed, lines)
}

func (c *tally) require(t *testing.T, percent int) {
	t.Helper()
	for _, form := range slices.SortedFunc(maps.Keys(c.examples), func(a, b string) int {
		return cmp.Or(len(c.examples[b])-len(c.examples[a]), strings.Compare(a, b))
	}) {
		t.Logf("missed %d like %s", len(c.examples[form]), slices.Min(c.examples[form]))
	}
	share := 100 * float64(c.lines-c.missed) / float64(c.lines)
	if t.Logf("%d of %d lines, %.1f%%", c.lines-c.missed, c.lines, share); share < float64(percent) {
		t.Errorf("want at least %d%%", percent)
	}
}

// daikonSuite loads traces from Daikon's test suite, which are not ours to keep
// in the repository.
func daikonSuite(t *testing.T) (subjects []subject) {
	t.Helper()
	folder := cmp.Or(os.Getenv("CUTMINE_DAIKON_TRACES"), "../../../shared/data/daikon")
	outputs, _ := filepath.Glob(filepath.Join(folder, "*.daikon.txt"))
	if len(outputs) == 0 {
		t.Skipf("no NAME.daikon.txt in %s; CUTMINE_DAIKON_TRACES may name another folder", folder)
	}
	for _, path := range outputs {
		stem := strings.TrimSuffix(path, ".daikon.txt")
		subjects = append(subjects, load(t, readFile(t, path), stem+".decls.gz", stem+".dtrace.gz"))
	}
	return subjects
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestDaikonSuite(t *testing.T) {
	count := tally{examples: map[string][]string{}}
	for _, s := range daikonSuite(t) {
		count.add(t, s)
		testProver(t, s)
	}
	count.require(t, 90)
}

// testProver changes the operator of each of Daikon's lines. What that makes
// false must not follow from the lines that are true.
func testProver(t *testing.T, s subject) {
	t.Helper()
	for p, lines := range s.daikon {
		var facts, falsehoods []claim
		for _, c := range lines {
			if c.refuted < 0 {
				facts = append(facts, c)
			}
			comparison := c.term
			if c.op == "all" {
				comparison = c.args[1]
			}
			if op := opposite[comparison.op]; op != "" {
				for _, other := range []string{op, mirror[op], mirror[comparison.op], "<", "=="} {
					changed := replace(c.term, map[string]*term{comparison.text: apply(other, comparison.args...)})
					if c := p.test(changed, changed.text); c.refuted >= 0 {
						falsehoods = append(falsehoods, c)
					}
				}
			}
		}
		if n := len(falsehoods) - len(unproved(p, facts, falsehoods)); n > 0 {
			t.Errorf("%s: the prover proves %d falsehoods", p.name, n)
		}
	}
}
