package faults

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

var schema = lang.DeclaredSchema([]string{
	`{"Name":"raft","Vars":[{"Name":"state","Constants":[{"Name":"Leader"}]},{"Name":"log.committed","Type":"uint64"}]}`,
})

func read(text string) (*Plan, error) {
	plan, err := Read("f", strings.NewReader(text), []string{"n1", "n2"})
	if err == nil {
		err = plan.Check(schema)
	}
	return plan, err
}

func TestActionsReadAsTheyPrint(t *testing.T) {
	for _, text := range []string{
		`kill "n1"`, `kill "n1", "n2" for 2s`, `restart "n1"`, `pause "n2" for 1.5s`, `heal`, `heal "n1"`,
		`partition "n1"`, `partition "n1" -> *`, `partition * -> "n1" for 3s`, `partition "n1" <-> "n2"`,
		`drop "n1" -> "n2"`, `drop 2.5% *`, `delay 200ms "n1" for 1m0s`,
	} {
		plan, err := read("=> " + text + " # a comment")
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := plan.Rules[0].actions[0].resolve(nil, rand.New(rand.NewPCG(1, 1))).String(); got != text {
			t.Errorf("%s reads as %s", text, got)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		``: `f has no rules`,
		`when a in raft: a.state == Leader => smash a`:             `f:1:38: expected kill, restart`,
		`when a in raft: a.state == Leader => kill b`:              `f:1:43: b is not bound`,
		`when a in raft: a.state == Leader`:                        `f:1:34: expected "after", "wait", "when" or "=>"`,
		`when a in raft: a.stat == Leader => kill a`:               `f:1:19: no variable "stat"`,
		`when a in raft: a.state == Lead => kill a`:                `f:1:28: Lead is not a bound name`,
		`when a in raft: a.state == "Leader" => kill a`:            `f:1:17: a.state is a number`,
		`when a in raft: a.committed && true => kill a`:            `f:1:17: a.committed is a number`,
		`when a in rafts: true => kill a`:                          `f:1:11: no role "rafts"`,
		`when a in raft: a.state == ) => kill a`:                   `f:1:`,
		`when a in raft: a.committed > > 1 => kill a`:              `f:1:31: unexpected token`,
		`when a, a in raft: true => kill a`:                        `f:1:6: the name a is bound already`,
		"\n  => pause \"n3\"":                                      `f:2:12: there is no node "n3"`,
		`=> pause "n1" for 3`:                                      `f:1:19: expected a time`,
		`wait 3s..1s => heal`:                                      `f:1:6: 3s..1s is neither`,
		`=> drop 120% *`:                                           `f:1:9: a share is`,
		`=> kill *`:                                                `f:1:9: kill needs a bound name`,
		`=> heal always`:                                           `f:1:9: nothing keeps this rule`,
		`=> kill "n1" twice`:                                       `f:1:14: expected ";", "once"`,
		`after x => heal`:                                          `f:1:7: expected the name of an earlier rule`,
		"x: => heal\nx: => heal":                                   `f:2:1: the name x is taken`,
		`measure m: time in (a in raft: true`:                      `f:1:20: this bracket is never closed`,
		`measure m: from (a in raft: true) to (a.commit > 1)`:      `f:1:41: no variable "commit"`,
		`measure m: until (true)`:                                  `f:1:12: expected "from"`,
		`when a in raft: at(a) == "becomeLeader" => pause a`:       `f:1:17: a condition cannot ask`,
		`when a in raft: a.committed + 1 => pause a for 1s always`: `f:1:17: a.committed + 1 is a number`,
	} {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("cut: when a in raft: a.state == Leader => partition a for 1s..2s; drop 5% * 3 times\nafter cut wait 1s => heal a")
	f.Add(`measure m: from (a in raft: true) to (b in raft: b.state != a.state)`)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := read(text); err != nil && !strings.HasPrefix(err.Error(), "f") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestSpread(t *testing.T) {
	near := func(got, want float64) bool { return math.Abs(got-want) < 0.001 }
	sp := (&Sample{Values: []float64{9, 2, 4, 5}}).Spread()
	if sp.Mean != 5 || !near(sp.Deviation, 2.944) || sp.Least != 2 || sp.Median != 4.5 || sp.Most != 9 {
		t.Errorf("got %+v", sp)
	}
	if sp := (&Sample{Values: []float64{1, 1, 1, 1, 1, 1, 1, 1, 0, 0}}).Spread(); !near(sp.Low, 0.490) || !near(sp.High, 0.943) {
		t.Errorf("8 of 10 gives %.3f to %.3f", sp.Low, sp.High)
	}
}
