package faults

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// An Episode is a fault of a past run, from its injection to its end.
type Episode struct {
	Text    string   // as a rule's action
	Verb    string   // its first word
	Nodes   []string // that it names
	Problem string   // why its injection was not proper, or ""

	From, To time.Time // To is zero if it never ended
}

// historyComment matches the end of a line that History.Save wrote: the rule, the test, the time and the problem.
var historyComment = regexp.MustCompile(`^\s*# .*?(?:, in (\S+))?, at (\S+?)(?:; IMPROPER: (.*))?$`)

// Recall reads the faults of a log folder, which need not have any.
func Recall(folder string) ([]Episode, error) {
	return recall(folder, "", func(time.Time) bool { return true })
}

// RecallRun returns the faults of a run that was read from a log folder, and so is named for it.
func RecallRun(run *trace.Run) ([]Episode, error) {
	folder := run.Name
	test, _ := model.TestOf(run)
	if i := strings.LastIndex(folder, " ("+test.Name+" of "); i >= 0 {
		folder = folder[:i]
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() || len(run.Order) == 0 {
		return nil, nil //nolint:nilerr // it is from a file
	}
	first := run.Nodes[run.Order[0].Node]
	return recall(folder, test.Name, func(at time.Time) bool { // under -count, several runs have the name
		return test.Name == "" || first.Times[1] <= at.UnixNano() && at.UnixNano() <= run.End()
	})
}

func recall(folder, test string, isWithin func(time.Time) bool) ([]Episode, error) {
	f, err := textfile.Open(filepath.Join(folder, HistoryFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()

	var episodes []Episode
	for f.Scan() {
		p := &parser{plan: &Plan{}, file: f.Name(), line: f.Line(), text: lang.StripComment(f.Text())}
		if p.atEnd() {
			continue
		}
		rule, comment := p.rule(), historyComment.FindStringSubmatch(f.Text()[len(p.text):])
		if p.err != nil {
			return nil, p.err
		}
		if comment == nil || rule.when != nil {
			return nil, f.Errorf("this is a rule, and not the record of an injection")
		}
		at, err := time.Parse(time.RFC3339Nano, comment[2])
		if err != nil {
			return nil, f.Errorf("%w", err)
		}
		if comment[1] != test || !isWithin(at) {
			continue
		}
		for _, a := range rule.actions {
			episodes = addEpisode(episodes, a.resolve(nil, rand.New(rand.NewPCG(0, 0))), at, comment[3]) // a record has no ranges
		}
	}
	return episodes, f.Err()
}

// addEpisode adds a fault, and ends the earlier ones that it undoes.
func addEpisode(episodes []Episode, f fault, at time.Time, problem string) []Episode {
	if !f.verb.isOfLinks() && len(f.from) > 1 { // each process comes back on its own
		for _, n := range f.from {
			episodes = addEpisode(episodes, fault{verb: f.verb, from: []node{n}, lasts: f.lasts}, at, problem)
		}
		return episodes
	}
	added := Episode{Text: f.String(), Verb: string(f.verb), Nodes: namesOf(slices.Concat(f.from, f.to)), Problem: problem, From: at}
	if f.lasts > 0 || f.verb == heal || f.verb == restart {
		added.To = at.Add(f.lasts)
	}
	for i, e := range episodes {
		if (e.To.IsZero() || e.To.After(at)) && f.undoes(e) {
			episodes[i].To = at
		}
	}
	return append(episodes, added)
}

func (f fault) undoes(e Episode) bool {
	if f.verb.isOfLinks() || f.from != nil && !slices.Contains(e.Nodes, f.from[0].name) {
		return false
	}
	switch verb(e.Verb) {
	case kill:
		return f.verb == restart
	case pause:
		return f.verb != pause
	}
	return f.verb == heal
}
