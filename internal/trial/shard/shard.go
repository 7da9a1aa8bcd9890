// Package shard spreads the runs of a campaign over machines that never talk to each other.
//
// Each shard knows its runs by their numbers: of three shards, the second makes runs 2, 5,
// 8 and so on. It records a run into a hidden folder, which no reader looks into. When the
// run is over it adds a receipt, and renames the folder:
//
//	logs/.run-05-K7Q2M4XA/              being recorded, or left by a shard that was killed
//	logs/run-05-K7Q2M4XA/SHARD.json     done
//
// So a run is there whole or not at all, and a shard that is started again makes only those
// that lack a receipt. No two attempts have one name, so folders can be copied over each
// other, and the receipts tell what is missing and what is there twice (gather.go).
package shard

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A Campaign is what all its shards agree on.
type Campaign struct {
	Runs   int    `json:"runs"`
	Shards int    `json:"shards"`
	Seed   uint64 `json:"seed"` // of the first run
}

// SeedOf returns the seed that a run would have on one machine.
func (c Campaign) SeedOf(run int) uint64 { return c.Seed + uint64(run-1) }

func (c Campaign) shardOf(run int) int { return (run-1)%c.Shards + 1 }

// A Shard is one machine's share of a campaign. Runs and shards count from 1.
type Shard struct {
	Campaign
	Index  int
	Folder string
}

// IndexVariable has the index of a pod of a Kubernetes Indexed Job, which counts from 0.
const IndexVariable = "JOB_COMPLETION_INDEX"

// Parse reads "I/M", or "M" with the index in the environment.
func Parse(text string) (index, shards int, err error) {
	before, after, hasIndex := strings.Cut(text, "/")
	if !hasIndex {
		before, after = os.Getenv(IndexVariable), text
	}
	index, indexErr := strconv.Atoi(before)
	shards, err = strconv.Atoi(after)
	switch {
	case err != nil || shards < 1:
		return 0, 0, errors.New("it takes I/M, such as 2/8 for the second of eight shards")
	case hasIndex && (indexErr != nil || index < 1 || index > shards):
		return 0, 0, fmt.Errorf("the shards count from 1 to %d", shards)
	case hasIndex:
		return index, shards, nil
	case indexErr != nil || index < 0 || index >= shards:
		return 0, 0, fmt.Errorf("write I/%d, or set %s to a number from 0 to %d", shards, IndexVariable, shards-1)
	}
	return index + 1, shards, nil
}

const receiptFile = "SHARD.json"

// A Receipt says that a run is done, and has what its logs do not show.
type Receipt struct {
	Campaign
	Run int `json:"run"`
	Outcome

	Folder string `json:"-"`
}

// An Outcome is how a run went.
type Outcome struct {
	Status   int  `json:"status"`             // of the command or the workload
	Improper bool `json:"improper,omitempty"` // a fault missed its aim, so the run is not to be mined

	// Passed has the tests that are to be mined, by the folder of their package. It is nil if
	// the run was not one of "cutmine test".
	Passed map[string][]string `json:"passed"`
}

// Progress returns the receipts of the shard's runs that are done, and the numbers of the others.
func (s Shard) Progress() (done []Receipt, pending []int, err error) {
	found, err := Gather([]string{s.Folder})
	if err != nil {
		return nil, nil, err
	}
	for _, r := range found {
		if r.Campaign != s.Campaign {
			return nil, nil, fmt.Errorf("%s is of another campaign, with --runs %d, --seed %d and %d shards; give --logs another folder", r.Folder, r.Runs, r.Seed, r.Shards)
		}
		if s.shardOf(r.Run) == s.Index {
			done = append(done, r)
		}
	}
	for run := s.Index; run <= s.Runs; run += s.Shards {
		if !slices.ContainsFunc(done, func(r Receipt) bool { return r.Run == run }) {
			pending = append(pending, run)
		}
	}
	return done, pending, nil
}

// An Attempt is a run that is being made.
type Attempt struct {
	Folder  string // to record into
	receipt Receipt
}

// pendingFile is the receipt's name until it is written.
const pendingFile = ".receipt"

// Begin makes the folder for a run, and removes what earlier attempts have left.
func (s Shard) Begin(run int) (*Attempt, error) {
	const idLength = 8
	stem := fmt.Sprintf("run-%0*d-", len(strconv.Itoa(s.Runs)), run)
	entries, _ := os.ReadDir(s.Folder) // which may not be there yet
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), "."+stem) {
			(&Attempt{Folder: filepath.Join(s.Folder, e.Name())}).Abandon()
		}
	}
	name := stem + rand.Text()[:idLength]
	a := &Attempt{filepath.Join(s.Folder, "."+name), Receipt{Campaign: s.Campaign, Run: run, Folder: filepath.Join(s.Folder, name)}}
	if err := os.MkdirAll(a.Folder, 0o700); err != nil {
		return nil, err
	}
	return a, os.WriteFile(filepath.Join(a.Folder, pendingFile), nil, 0o600)
}

// Commit makes the run one of the campaign's, and returns its folder.
//
// Kubernetes may start a pod for an index whose last pod still runs, and the new one abandons
// the old one's attempt. Its nodes may make the folder again, but not the pending file.
func (a *Attempt) Commit(outcome Outcome) (folder string, err error) {
	a.receipt.Outcome = outcome
	pending := filepath.Join(a.Folder, pendingFile)
	f, err := os.OpenFile(pending, os.O_WRONLY, 0)
	if err == nil {
		err = errors.Join(json.NewEncoder(f).Encode(a.receipt), f.Sync(), f.Close())
	}
	if err == nil {
		err = os.Rename(pending, filepath.Join(a.Folder, receiptFile))
	}
	if err == nil {
		err = os.Rename(a.Folder, a.receipt.Folder)
	}
	if err != nil {
		return "", fmt.Errorf("cannot keep run %d; is this shard running twice? %w", a.receipt.Run, err)
	}
	return a.receipt.Folder, nil
}

// Abandon removes the attempt, unless it was committed. The folder is first moved away,
// so that nobody can commit it while it is half removed.
func (a *Attempt) Abandon() {
	if gone := a.Folder + "-gone"; os.Rename(a.Folder, gone) == nil {
		_ = os.RemoveAll(gone) // it is hidden, so what stays does no harm
	}
}
