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
