package gotest

import (
	"strings"
	"testing"
)

func TestNewCommand(t *testing.T) {
	t.Setenv("GOFLAGS", "")
	for _, c := range []struct {
		args, want string
		json       bool
	}{
		{"", "./...", false},
		{".", ".", false},
		{"-run . -json", "./... -run . -json", true},
		{"-json=false -v ./raft", "-json=false -v ./raft", false},
		{"-C sub --json", "-C sub ./... --json", true},
		{"-args -json .", "./... -args -json .", false},
	} {
		got := NewCommand(strings.Fields(c.args))
		if line := strings.Join(got.Line[2:], " "); line != c.want || got.JSON != c.json {
			t.Errorf("%q: got %q, JSON %t", c.args, line, got.JSON)
		}
	}
}
