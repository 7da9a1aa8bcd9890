package instrument_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/trace"
)

func TestInband(t *testing.T) {
	t.Parallel()
	f := buildWith(t, instrument.Config{Dir: "testdata/proxied", Watch: []string{"main.counter"}, Inband: true})

	for _, way := range []string{"write", "writev", "deadline", "raw", "udp"} {
		t.Run(way, func(t *testing.T) {
			logs := t.TempDir()
			tcp, udp, stop := f.serve(t, logs, "server")
			through := proxy(t, tcp)
			if way == "udp" {
				through = relay(t, udp)
			}
			mustRun(t, f.command(logs, "client", way, through))
			stop()

			// The client learns each count after the server has it, and before the next.
			run := onlyRun(t, logs)
			for n := 1; n <= 3; n++ {
				if !precedes(run, counted(t, run, "server", n), counted(t, run, "client", n)) {
					t.Errorf("the client's count %d does not follow the server's", n)
				}
				if n < 3 && !precedes(run, counted(t, run, "client", n), counted(t, run, "server", n+1)) {
					t.Errorf("the server's count %d does not follow the client's %d", n+1, n)
				}
			}
			if len(run.Warnings) > 0 {
				t.Errorf("warnings: %q", run.Warnings)
			}
		})
	}

	t.Run("the clock outlives its carrier's log", func(t *testing.T) {
		logs := t.TempDir()
		first, _, stopFirst := f.serve(t, logs, "first")
		second, _, stopSecond := f.serve(t, logs, "second")
		mustRun(t, f.command(t.TempDir(), "client", "write", proxy(t, first), proxy(t, second)))
		stopFirst()
		stopSecond()
		run := onlyRun(t, logs)
		if a, b := counted(t, run, "first", 3), counted(t, run, "second", 1); !precedes(run, a, b) || precedes(run, b, a) {
			t.Error("the second server's counts do not follow the first's")
		}
	})

	t.Run("plain peers", func(t *testing.T) {
		recorded, _, stop := f.serve(t, t.TempDir(), "server")
		mustRun(t, f.command("", "", "write", recorded))
		stop()

		plain, _, stop := f.serve(t, "", "")
		_, port, _ := net.SplitHostPort(plain)
		client := f.command(t.TempDir(), "client", "write", plain)
		client.Env = append(client.Env, "CUTMINE_PLAIN=1,"+port)
		mustRun(t, client)
		stop()
	})
}

// TestInbandTransports runs the usual protocols over the framing, and through a proxy.
func TestInbandTransports(t *testing.T) {
	t.Parallel()
	f := buildWith(t, instrument.Config{Dir: "testdata/transports", Watch: []string{"main.peer"}, Inband: true})
	for _, kind := range []string{"tls", "rpc", "http1", "http2", "partial", "copy"} {
		t.Run(kind, func(t *testing.T) {
			logs := t.TempDir()
			address, stop := startServer(t, f.command(logs, "server", kind, "serve", "127.0.0.1:0"))
			runNode(t, f.command(logs, "client", kind, "dial", proxy(t, address)))
			stop()
			checkEchoes(t, logs)
		})
	}
}

// serve starts the fixture's server, and returns its addresses.
func (f *fixture) serve(t *testing.T, logs, node string) (tcp, udp string, stop func()) {
	t.Helper()
	cmd := f.command(logs, node, "serve")
	cmd.Stderr = os.Stderr
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := fmt.Fscan(out, &tcp, &udp); err != nil {
		t.Fatal(err)
	}
	return tcp, udp, func() {
		in.Close()
		if err := cmd.Wait(); err != nil {
			t.Errorf("%s: %v", node, err)
		}
	}
}

func mustRun(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", filepath.Base(cmd.Path), err, out)
	}
	return string(out)
}

// proxy passes on connections. It passes the first bytes of each direction
// singly, so that headers arrive in pieces.
func proxy(t *testing.T, to string) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	pass := func(from, to net.Conn) {
		defer to.Close()
		for range 60 {
			_, _ = io.CopyN(to, from, 1)
		}
		_, _ = io.Copy(to, from)
	}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", to)
			if err != nil {
				client.Close()
				return
			}
			go pass(client, server)
			go pass(server, client)
		}
	}()
	return listener.Addr().String()
}

// relay passes datagrams between one client and a server.
func relay(t *testing.T, to string) string {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	server, _ := net.ResolveUDPAddr("udp", to)
	go func() {
		var client net.Addr
		for buf := make([]byte, 1<<16); ; {
			n, from, err := conn.ReadFrom(buf)
			if err != nil {
				return
			}
			next := client
			if from.String() != to {
				client, next = from, server
			}
			_, _ = conn.WriteTo(buf[:n], next)
		}
	}()
	return conn.LocalAddr().String()
}

// counted returns the event in which a node's counter became n.
func counted(t *testing.T, run *trace.Run, node string, n int) trace.Event {
	t.Helper()
	role := roleOf(t, run, "counter")
	for _, m := range role.Members {
		column := m.Column(variableOf(t, role, "n"))
		i := slices.IndexFunc(column.Values, func(v trace.Value) bool { return v.String() == fmt.Sprint(n) })
		if run.Nodes[m.Node].Name == node && i >= 0 {
			return trace.Event{Node: m.Node, State: column.States[i]}
		}
	}
	t.Fatalf("%s never counted %d", node, n)
	return trace.Event{}
}

// precedes reports whether a chain of messages leads from a to b.
func precedes(run *trace.Run, a, b trace.Event) bool {
	earliest := map[int32]int32{a.Node: a.State}
	follows := func(e trace.Event) bool { return earliest[e.Node] != 0 && earliest[e.Node] <= e.State }
	for grew := true; grew; {
		grew = false
		for _, m := range run.Messages {
			if follows(m.Send) && !follows(m.Receive) {
				earliest[m.Receive.Node], grew = m.Receive.State, true
			}
		}
	}
	return follows(b)
}
