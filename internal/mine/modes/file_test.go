package modes_test

import (
	"regexp"
	"strings"
	"testing"
)

const door = `
{"node":"d","role":"door","vars":{"mode":{"constants":{"Shut":0,"Open":1,"Locked":2}}},"state":{"mode":0,"uses":0,"lit":false,"keys":[],"word":"a"}}
{"node":"d","state":{"mode":1,"uses":1,"lit":true},"at":"push"}
{"node":"d","state":{"mode":0},"at":"pull"}`

const doorHead = "table door: mode\nstart Shut\n"

var mistakes = []struct{ text, want string }{
	{"", `table has no table`},
	{"always forall a in door: a.uses >= 0", `table:1: a file of mode tables begins with`},
	{"table door", `table:1: a table begins like`},
	{"\ntable door: mode", `table:2: this table needs a line "start MODE"`},
	{"table dor: mode\nstart Shut", `table:1: no role "dor" was recorded; the nearest: door`},
	{"table door: mood\nstart Shut", `table:1: no variable "mood" was recorded for door; the nearest: mode`},
	{"table door: keys\nstart Shut", `table:1: keys is a collection`},
	{"table door: uses\nstart Shut", `table:2: Shut is no mode of uses`},
	{"table door: lit\nstart on", `table:2: on is no mode of lit; it has !lit, lit`},
	{doorHead + doorHead, `table:3: mode has a table already, on line 1`},
	{doorHead + "start Open, Shut", `table:3: "start" takes one mode`},
	{doorHead + "leave Open", `table:3: a limit reads like`},
	{doorHead + "leave Open within -1s", `table:3: a limit reads like`},
	{doorHead + "leave Open within 1s", `table:3: run does not have the times`},
	{doorHead + "leave Ajar within 3 events", `table:3: Ajar is no mode of mode; it has Shut, Open, Locked`},
	{doorHead + "Shut | local | Open", `table:3: a row has 4 to 6 cells`},
	{doorHead + "Shut | local | (old.lit | Open", `table:3: a row has 4 to 6 cells`},
	{doorHead + "Shut | local | - | | -", `table:3: the new mode is missing`},
	{doorHead + "Shut, Locked | local | - | Open", `table:3: Shut, Locked is not one mode`},
	{doorHead + "Shut | timer | - | Open", `table:3: the event "timer" is none of`},
	{doorHead + "Shut | message from Ajar | - | Open", `table:3: Ajar is no mode`},
	{doorHead + "Shut | message from role cat | - | Open", `table:3: no role "cat"`},
	{doorHead + "Shut | message from role | - | Open", `table:3: "message from role" needs`},
	{doorHead + "Shut | - | uses > 0 | Open", `(a variable is written old.x or new.x)`},
	{doorHead + "Shut | - | old.uses | Open", `table:3: in the condition: old.uses is a number`},
	{doorHead + "Shut | - | - | Open | send; new.use == 1", `table:3: in the action: no variable "use"`},
	{doorHead + "Shut | - | any(door, .lit) | Open", `table:3: in the condition: the scope step speaks of two states`},
}

func TestMistakesAreNamed(t *testing.T) {
	runs := read(t, door)
	for _, m := range mistakes {
		if _, err := check(m.text, runs); err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), `"`, ""), strings.ReplaceAll(m.want, `"`, "")) {
			t.Errorf("%q:\n got %v\nwant %s", m.text, err, m.want)
		}
	}
}

var spellings = []string{
	doorHead + "Shut | local | !old.lit || old.uses == 0 | Open | new.uses == old.uses + 1; new.lit | push # why\nOpen|-|-|Shut",
	"\ufefftable door : mode\r\n\tstart 0\r\n- | - | - | 1\r\n1 | - |  | -\r\n",
	doorHead + "| Mode | Event | Condition | New mode |\n|---|:--|---|---|\n| Shut | local | - | Open |\n| Open | local | at(new) == \"pull\" | Shut |",
	"table \"door\": \"lit\"\nstart false\nleave\u00a0!lit within 1 event\n!lit | - | - | true",
}

func TestSpellings(t *testing.T) {
	runs := read(t, door)
	for _, text := range spellings {
		if verdicts, err := check(text, runs); err != nil || verdicts[0].Failed() || verdicts[0].Unexercised != nil || verdicts[0].Changes == 0 {
			t.Errorf("%q: %+v, %v", text, verdicts, err)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, m := range mistakes {
		f.Add(m.text)
	}
	for _, text := range spellings {
		f.Add(text)
	}
	f.Add(doorHead + "Shut | message | - | Locked\nLocked | local | - | Locked\n- | message from Open | - | -")
	f.Add("table door: word\nstart a\na | local | - | \"=> #\"\n\"=> #\" | - | - | b")
	runs, placed := read(f, door), regexp.MustCompile(`^table(:\d+: |: | has no table)`)
	f.Fuzz(func(t *testing.T, text string) {
		verdicts, err := check(text, runs)
		if err != nil && !placed.MatchString(err.Error()) {
			t.Fatalf("the error names no place: %v", err)
		}
		rulesParse(t, runs, verdicts)
	})
}
