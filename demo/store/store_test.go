package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for the store.
func TestMain(m *testing.M) {
	if os.Getenv("STORE_TEST_MAIN") != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// A cluster is the replicas r1 and r2 and their clients c1 and c2, as processes,
// and a user.
type cluster struct {
	*testing.T
	*user
	dir   string
	flags []string
	nodes map[string]*exec.Cmd
}

func startCluster(t *testing.T, flags ...string) *cluster {
	t.Parallel()
	c := &cluster{T: t, dir: filepath.Join(t.TempDir(), "store"), flags: flags, nodes: map[string]*exec.Cmd{}}
	mail, err := openMailbox(c.dir, "user", patience)
	if err != nil {
		t.Fatal(err)
	}
	c.user = &user{ctx: t.Context(), mail: mail}
	t.Cleanup(func() {
		for name := range c.nodes {
			c.kill(name)
		}
		if mail.close(); c.err != nil {
			t.Error(c.err)
		}
	})
	c.launch("replica", "r1", "r2")
	c.launch("replica", "r2", "r1")
	c.launch("client", "c1", "r1")
	c.launch("client", "c2", "r2")
	return c
}

func (c *cluster) command(args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], append(append([]string{"-dir", c.dir, "-probe", "100ms"}, c.flags...), args...)...)
	cmd.Env = append(os.Environ(), "STORE_TEST_MAIN=1")
	return cmd
}

func (c *cluster) launch(args ...string) {
	c.nodes[args[1]] = c.command(args...)
	if err := c.nodes[args[1]].Start(); err != nil {
		c.Fatal(err)
	}
}

func (c *cluster) kill(name string) {
	if err := c.nodes[name].Process.Kill(); err != nil {
		c.Error(err)
	}
	_ = c.nodes[name].Wait() // it was killed
	delete(c.nodes, name)
}

// eventually asks until the answer is the one wanted. A request may be lost with a
// node that has just died, so each goes by a user of its own.
func (c *cluster) eventually(want string, args ...string) {
	c.Helper()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		out, _ := c.command(args...).CombinedOutput()
		if got := strings.Join(strings.Fields(string(out)), " "); got == want {
			return
		} else if time.Since(start) > 3*patience {
			c.Fatalf("%v: got %q, want %q", args, got, want)
		}
	}
}

func TestByHand(t *testing.T) {
	c := startCluster(t)
	for _, step := range [][2]string{
		{"mkdir c1 docs", ""},
		{"put c1 docs/notes one", ""},
		{"get c1 /docs/notes", "one"},
		{"put c1 docs/notes two", ""},
		{"get c1 docs/notes", "two"},
		{"rm c1 docs", `refused: "/docs" is not empty`},
		{"mv c1 docs docs", "refused: a directory cannot move into itself"},
		{"mkdir c1 old", ""},
		{"mv c1 docs old", ""},
		{"get c1 docs/notes", `refused: there is no file "/docs/notes"`},
		{"mv c1 old/docs/notes kept", ""},
		{"rm c1 old/docs", ""},
		{"ls c1", "kept\nold/"},
	} {
		out, _ := c.command(strings.Fields(step[0])...).CombinedOutput()
		if got := strings.TrimSpace(string(out)); got != step[1] {
			t.Fatalf("%s: got %q, want %q", step[0], got, step[1])
		}
	}
	c.eventually("two", "get", "c2", "kept")
	c.do("c1", "put", "kept", "three")
	c.eventually("three", "get", "c2", "kept")
}

func TestAcknowledgedWritesSurviveKill(t *testing.T) {
	c := startCluster(t)
	c.do("c1", "put", "f", "first")
	c.eventually("first", "get", "c2", "f")
	c.kill("r2") // so that only r1's disk can have them
	for round := range 2 {
		for i := range 20 {
			c.do("c1", "put", "f", fmt.Sprint(round, "-", i))
		}
		c.kill("r1")
		journal, err := os.OpenFile(filepath.Join(c.dir, "files", "r1", journalName), os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(journal, `{"Dot":{"Origin":"r1","N":`) // the write that the kill cut short
		journal.Close()
		c.launch("replica", "r1", "r2")
		if round == 0 {
			c.launch("replica", "r2", "r1")
		}
		c.eventually("f", "ls", "c1")
		c.eventually(fmt.Sprint(round, "-19"), "get", "c1", "f")
		c.eventually(fmt.Sprint(round, "-19"), "get", "c2", "f")
	}
}

func TestConflictsWaitForAPerson(t *testing.T) {
	c := startCluster(t, "-gossip=false", "-timeout", "2s")
	c.do("c1", "put", "f", "first")
	c.eventually("first", "get", "c2", "f")

	// Each replica takes a write while the other is down, and dies before it can pass it on.
	c.kill("r2")
	c.do("c1", "put", "f", "one")
	c.kill("r1")
	c.launch("replica", "r2")
	c.eventually("f", "ls", "c2")
	c.do("c2", "put", "f", "two")
	c.kill("r2")
	c.launch("replica", "r1", "r2")
	c.launch("replica", "r2", "r1")

	const conflict = "refused: " + manualRepair + `: "f" was changed at both r1 and r2`
	c.eventually(conflict, "resolve", "c1")
	c.eventually(conflict, "put", "c2", "f", "three")
	c.eventually("", "repair", "c2")
	c.eventually("one", "get", "c2", "f")
	c.eventually("", "put", "c2", "f", "three")
	c.eventually("three", "get", "c1", "f")
	c.eventually("", "resolve", "c1")
}

func TestNoPathLeavesTheFolder(t *testing.T) {
	c := startCluster(t)
	outside := filepath.Dir(c.dir)
	secret := filepath.Join(outside, "secret")
	if err := os.WriteFile(secret, []byte("private"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, p := range []string{secret, "../secret", "/../../secret", "/../" + journalName, "/.", "", "/a//b"} {
		for _, m := range []message{
			{Kind: get, Command: command{Path: p}},
			{Kind: change, Command: command{Verb: "put", Path: p, Text: "changed"}},
			{Kind: change, Command: command{Verb: "rm", Path: p}},
		} {
			m.User = "user" // as it comes, not cleaned by a command line
			c.mail.send("c1", m)
			if text, refusal := c.await(); refusal == nil {
				t.Errorf("%v was not refused, and gave %q", m.Command, text)
			}
		}
	}
	c.do("c1", "put", "../../../secret", "changed") // a command line's paths stop at the root
	c.eventually("secret", "ls", "c1")

	if out, err := c.command("replica", "../r3").CombinedOutput(); err == nil {
		t.Errorf("a replica started under a path for a name: %s", out)
	}
	if err := os.Symlink(outside, filepath.Join(c.dir, "files", "linked")); err != nil {
		t.Fatal(err)
	}
	if out, err := c.command("replica", "linked").CombinedOutput(); err == nil {
		t.Errorf("a replica started in a link to elsewhere: %s", out)
	}

	entries, err := os.ReadDir(outside)
	text, _ := os.ReadFile(secret)
	if len(entries) != 2 || string(text) != "private" {
		t.Errorf("outside the store are %v (%v), and the secret is %q", entries, err, text)
	}
}

func TestDamagedJournalIsRefused(t *testing.T) {
	dir := t.TempDir()
	folder := filepath.Join(dir, "files", "r1")
	if err := errors.Join(os.MkdirAll(folder, fs.ModePerm), os.WriteFile(filepath.Join(folder, journalName), []byte("{}\n???\n{}\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	if _, _, err := openDisk(dir, "r1"); err == nil || !strings.Contains(err.Error(), "journal:2:") {
		t.Errorf("got %v, want an error at line 2", err)
	}
}
