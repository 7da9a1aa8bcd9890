package shard

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Receipts are those of the runs that a command was given.
type Receipts []Receipt

// Gather finds the receipts in some folders, and below them. It passes over other paths.
func Gather(paths []string) (found Receipts, err error) {
	for _, folder := range paths {
		entries, _ := os.ReadDir(folder) // the reader of the runs says what is wrong with a path
		var below []string
		for _, e := range entries {
			path := filepath.Join(folder, e.Name())
			if e.Name() == receiptFile {
				r, err := readReceipt(path)
				if err != nil {
					return nil, err
				}
				found = append(found, r)
			} else if e.IsDir() && !strings.HasPrefix(e.Name(), ".") {
				below = append(below, path)
			}
		}
		more, err := Gather(below)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	return found, nil
}

func readReceipt(path string) (Receipt, error) {
	r := Receipt{Folder: filepath.Dir(path)}
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	if json.Unmarshal(text, &r) != nil || min(r.Run, r.Shards) < 1 || r.Run > r.Runs {
		return r, fmt.Errorf("%s is damaged; remove its folder, and run its shard again", path)
	}
	return r, nil
}

type runID struct {
	Campaign
	run int
}

func (r Receipt) id() runID { return runID{r.Campaign, r.Run} }

// Missing returns a sentence for each campaign that lacks runs.
func (rs Receipts) Missing() (sentences []string) {
	var campaigns []Campaign
	have, counts := map[runID]bool{}, map[Campaign]int{}
	for _, r := range rs {
		if counts[r.Campaign] == 0 {
			campaigns = append(campaigns, r.Campaign)
		}
		if !have[r.id()] {
			have[r.id()] = true
			counts[r.Campaign]++
		}
	}
	for _, c := range campaigns {
		if counts[c] < c.Runs {
			sentences = append(sentences, fmt.Sprintf("the logs lack %d of %s; run --shard %s again",
				c.Runs-counts[c], page.Counted(c.Runs, "run"), strings.Join(c.unfinishedShards(have), ", ")))
		}
	}
	return sentences
}

func (c Campaign) unfinishedShards(have map[runID]bool) (names []string) {
	const enough = 20
	for index := 1; index <= min(c.Shards, c.Runs); index++ {
		run := index
		for have[runID{c, run}] {
			run += c.Shards
		}
		if run > c.Runs {
			continue
		}
		if len(names) == enough {
			return append(names, "and more")
		}
		names = append(names, strconv.Itoa(index)+"/"+strconv.Itoa(c.Shards))
	}
	return names
}

// Mined returns a filter that leaves the runs that one machine would have mined: of each
// number the first, if its faults were proper, and of its tests those that passed.
func (rs Receipts) Mined() func(*model.Run) bool {
	first := map[runID]string{}
	for _, r := range slices.Backward(rs) {
		first[r.id()] = r.Folder
	}
	return func(run *model.Run) bool {
		i := slices.IndexFunc(rs, func(r Receipt) bool { return strings.HasPrefix(filepath.Clean(run.Name), r.Folder) })
		if i < 0 {
			return true
		}
		r := rs[i]
		passed := r.Passed == nil || r.hasPassed(run)
		return passed && !r.Improper && first[r.id()] == r.Folder
	}
}

func (r Receipt) hasPassed(run *model.Run) bool {
	test, _ := model.TestOf(run)
	own := "" // one package's folder may have a name that begins with another's
	for folder := range r.Passed {
		if len(folder) > len(own) && strings.HasPrefix(filepath.Clean(run.Name), filepath.Join(r.Folder, folder)) {
			own = folder
		}
	}
	return len(run.Roles) > 0 && slices.Contains(r.Passed[own], test.Name)
}
