package gocmd

import (
	"fmt"
	"strings"
	"testing"
)

func TestFind(t *testing.T) {
	for _, test := range []struct{ line, want string }{
		{"go run .", "run .;"},
		{"go run ./server -tags x ./y", "run ./server;"},
		{"go run a.go b.go c -d e.go", "run a.go b.go;"},
		{"go run ./gen in.go", "run ./gen;"},
		{"go run -race -tags 'a b' -v ./server --port $PORT", "run -race -tags=a b ./server;"},
		{"go -C sub run .", "in sub run .;"},
		{"/usr/lib/go/bin/go build -o bin/x -trimpath ./x ./y", "build -trimpath ./x ./y;"},
		{"go test", "test .;"},
		{"go test -run Raft -v ./a ./b -count 1 -race", "test -race ./a ./b;"},
		{"go test ./a -nodes 3", "test ./a;"},
		{"go test ./a -args b", "test ./a;"},
		{"sleep 1 && CGO_ENABLED=0 ID=$N exec go run \"./my server\"", "CGO_ENABLED=0 run ./my server;"},
		{"go run ./a & go run ./b; wait", "run ./a;run ./b;"},

		{"go test ./a -nodes 3 -tags x", "test -tags=x ./a;"},
		{"go test -test.run Raft ./a", "test ./a;"},
		{"go test -nodes 3 -race ./a", "test -race .;"},

		{"go run ./gen && go run .", "run ./gen;and more"},
		{"echo package main >x.go; go run .", "and more"},
		{"GOFLAGS=$FLAGS go run .", "and more"},
		{"GOFLAGS=-race; go run .", "and more"},
		{"./cluster.sh", "and more"},
		{"go build -o bin/x ./x && bin/x", "build ./x;and more"},
		{"cd sub && go run .", "and more"},
		{"go generate && go run .", "and more"},
		{"export GOFLAGS=-tags=x; go run .", "and more"},
		{"go run ./$NAME", "and more"},
		{"go run *.go", "and more"},
		{"go run 'unclosed", "and more"},
	} {
		builds, complete := Find([]string{"/bin/sh", "-c", test.line})
		got := ""
		for _, b := range builds {
			words := b.Env
			if b.Dir != "" {
				words = append(words, "in", b.Dir)
			}
			words = append(append(append(words, b.Verb), b.Flags...), b.Packages...)
			got += fmt.Sprint(strings.Join(words, " "), ";")
		}
		if !complete {
			got += "and more"
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", test.line, got, test.want)
		}
	}
}

// The hooks are taken out of a command line, and all else stays as it was written.
func TestParseKeepsArguments(t *testing.T) {
	for _, test := range []struct{ line, args, hooks string }{
		{"run -exec sudo -v . -exec x", "-v . -exec x", "-exec=sudo"},
		{"build -C sub -overlay=o.json -o x -- ./a", "-o x -- ./a", "-overlay=o.json"},
		{"test ./a -nodes 3 --toolexec t -args -exec x", "./a -nodes 3 -args -exec x", "--toolexec=t"},
		{"test -run -exec ./a -- -overlay x", "-run -exec ./a -- -overlay x", ""},
		{"vet -overlay o.json .", "-overlay o.json .", ""},
	} {
		c := Parse(strings.Fields(test.line))
		if args, hooks := strings.Join(c.Args, " "), strings.Join(c.Hooks, " "); args != test.args || hooks != test.hooks {
			t.Errorf("%s: got %q and %q, want %q and %q", test.line, args, hooks, test.args, test.hooks)
		}
	}
}
