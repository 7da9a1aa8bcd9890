package instrument_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/instrument"
)

func TestPoints(t *testing.T) {
	t.Parallel()
	f := buildWith(t, instrument.Config{Dir: "testdata/points", Auto: true})
	run, out := f.record(t)
	if plain := mustRun(t, f.command("", "")); out != plain || out != "2 0\n3 1\n" {
		t.Errorf("it prints %q when recorded, and otherwise %q", out, plain)
	}

	for _, test := range []struct{ role, variables, want string }{
		{"answered", "round got feeling", "1,2,0 2,3,1"},
		{"by_hand", "pair", "[1, 2] [2, 3]"},
		{"tracked", "early round", "10,1 20,2"},
		{"tracked", "seen", "{} {(1): true}"},
		{"main_echo_enter", "n", "1 2"},
		{"main_echo_exit", "n reply late", "1,2,unset 2,3,3"},
		{"shared", "n", "2 3"},
	} {
		role := roleOf(t, run, test.role)
		got := history(t, run, role.Members[0], strings.Fields(test.variables)...)
		if got = strings.TrimSuffix(got[:strings.LastIndex(got, " unset")], " "); got != test.want { // the exit takes the values away
			t.Errorf("%s of %s: got %s, want %s", test.variables, test.role, got, test.want)
		}
		if role.Point != (test.role != "tracked") {
			t.Errorf("%s: Point is %t", test.role, role.Point)
		}
	}

	if got := fmt.Sprint(variableOf(t, roleOf(t, run, "answered"), "feeling").Constants); got != "[{calm 0} {cross 1}]" {
		t.Errorf("the constants of feeling are %s", got)
	}
	if !variableOf(t, roleOf(t, run, "by_hand"), "password").Opaque {
		t.Error("a password was logged as it is")
	}
	if shared := roleOf(t, run, "shared"); len(shared.Vars) != 1 {
		t.Errorf("a dump reads %s, which another goroutine writes", shared.Vars[1].Name)
	}
	if !slices.ContainsFunc(run.Warnings, func(w string) bool { return strings.HasPrefix(w, "main.go:34: some values were not recorded") }) {
		t.Errorf("no warning of a name without a value in %q", run.Warnings)
	}

	// Tracked values go out with the next message, and no sooner.
	tracked := roleOf(t, run, "tracked")
	published := tracked.Members[0].Column(variableOf(t, tracked, "early")).States[0]
	if send := run.Messages[0].Send.State; published != send-1 {
		t.Errorf("tracked values are published in event %d, and the send is event %d", published, send)
	}
}
