package promises

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/cli"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/trace"
)

// forEachRelease runs a subtest for each released commit.
func forEachRelease(t *testing.T, test func(t *testing.T, commit string)) {
	folders, err := os.ReadDir("testdata")
	if err != nil || len(folders) == 0 {
		t.Fatalf("found no releases: %v", err)
	}
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) { test(t, folder.Name()) })
	}
}

func TestReleasedFilesGiveTheSameVerdicts(t *testing.T) {
	forEachRelease(t, func(t *testing.T, commit string) {
		t.Chdir(filepath.Join("testdata", commit))
		for _, run := range []string{"logs", "run.jsonl.gz"} {
			for printed, command := range map[string]string{"check.out": "check invariants.txt", "modes.out": "modes --against modes.txt"} {
				var stdout, stderr bytes.Buffer
				status := cli.Main(append(strings.Fields(command), run), nil, &stdout, &stderr)
				if want, _ := os.ReadFile(printed); status != 0 || stdout.String() != string(want) {
					t.Errorf("cutmine %s %s ended with status %d, and printed\n%s%s\nwant\n%s", command, run, status, &stderr, &stdout, want)
				}
			}
		}
	})
}

func TestReleasedRulesStillFitTheirRun(t *testing.T) {
	forEachRelease(t, func(t *testing.T, commit string) {
		t.Chdir(filepath.Join("testdata", commit))
		plan, err := campaign.ReadPlan("rules.txt", nil)
		if err != nil {
			t.Fatal(err)
		}
		runs, err := trace.Read("logs")
		if err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile("rules.txt")
		if err := plan.Check(lang.NewSchema(runs...)); err != nil || len(plan.Rules) != bytes.Count(text, []byte("=>")) {
			t.Errorf("got %d rules, and the error %v", len(plan.Rules), err)
		}
	})
}
