package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// A cluster is two replicas, a client of each, and a user, in one process.
type cluster struct {
	*testing.T
	dir  string
	user *mailbox
}

func startCluster(t *testing.T) cluster {
	c := cluster{T: t, dir: t.TempDir()}
	open := func(name string) *mailbox {
		mail, err := openMailbox(c.dir, name)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(mail.close)
		return mail
	}
	c.user = open("user")
	r1, r2, c1, c2 := open("r1"), open("r2"), open("c1"), open("c2")

	var nodes sync.WaitGroup
	t.Cleanup(nodes.Wait)
	ended := func(err error) {
		if !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	}
	nodes.Go(func() { ended(runReplica(t.Context(), r1, c.dir, "r1", []string{"r2"})) })
	nodes.Go(func() { ended(runReplica(t.Context(), r2, c.dir, "r2", []string{"r1"})) })
	nodes.Go(func() { ended(runClient(t.Context(), c1, "c1", "r1")) })
	nodes.Go(func() { ended(runClient(t.Context(), c2, "c2", "r2")) })
	return c
}

func (c cluster) ask(client string, k kind, name, text string) (string, error) {
	c.user.send(client, message{Kind: k, User: "user", File: file{Name: name, Text: text}})
	f, err := await(c.Context(), c.user)
	return f.Text, err
}

func TestWritesReachEveryCache(t *testing.T) {
	c := startCluster(t)
	for _, want := range []string{"one", "two", "three"} {
		if _, err := c.ask("c1", put, "notes", want); err != nil {
			t.Fatal(err)
		}
		if got, err := c.ask("c1", get, "notes", ""); got != want {
			t.Fatalf("the writer read %q, %v; want %q", got, err, want)
		}
		for start, got := time.Now(), ""; got != want; got, _ = c.ask("c2", get, "notes", "") {
			if time.Since(start) > patience {
				t.Fatalf("the other client still reads %q, want %q", got, want)
			}
		}
	}
}

func TestNoPathLeavesTheFolder(t *testing.T) {
	c := startCluster(t)
	outside := filepath.Join(t.TempDir(), "outside")
	if err := os.WriteFile(outside, []byte(`{"Text":"private"}`), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{outside, "../r2/notes", "..", ".notes", ""} {
		if _, err := c.ask("c1", put, name, "text"); !errors.Is(err, errRefused) {
			t.Errorf("put %q: got %v, want a refusal", name, err)
		}
	}
	if err := os.Symlink(outside, filepath.Join(c.dir, "files", "r1", "link")); err != nil {
		t.Fatal(err)
	}
	if text, err := c.ask("c1", get, "link", ""); !errors.Is(err, errRefused) {
		t.Errorf("read %q, %v through a link", text, err)
	}
}
