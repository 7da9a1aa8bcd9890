package instrument_test

import (
	"bufio"
	"bytes"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/trace"
)

func TestTransports(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "transports", nil, "main.peer")
	for kind := range strings.FieldsSeq("tcp tcp6 tls rpc http1 http2 writev partial copy raw reused-port unix unixpacket udp udp6 unixgram") {
		t.Run(kind, func(t *testing.T) {
			address := "127.0.0.1:0"
			switch {
			case runtime.GOOS != "linux" && (kind == "raw" || kind == "unixpacket"):
				t.Skip("only on Linux")
			case strings.HasPrefix(kind, "unix"):
				address = filepath.Join(t.TempDir(), "s")
			case strings.HasSuffix(kind, "6"):
				address = "[::1]:0"
				l, err := net.Listen("tcp6", address)
				if err != nil {
					t.Skip("no IPv6 loopback: ", err)
				}
				l.Close()
			}
			logs := t.TempDir()
			address, stop := startServer(t, f.command(logs, "server", kind, "serve", address))
			runNode(t, f.command(logs, "client", kind, "dial", address))
			stop()
			checkEchoes(t, logs)
		})
	}

	t.Run("duplicated and reordered", func(t *testing.T) {
		logs := t.TempDir()
		address, stop := startServer(t, f.command(logs, "server", "udp", "serve", "127.0.0.1:0"))
		runNode(t, f.command(logs, "client", "udp", "dial", startRelay(t, address)))
		stop()
		if run := checkEchoes(t, logs); len(run.Messages) <= 2*rounds {
			t.Errorf("got %d messages, which leaves none for the duplicates", len(run.Messages))
		}
	})
}

const rounds = 20 // as in testdata/transports

func runNode(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// startServer starts a program that prints a line, and exits at the end of its input.
func startServer(t *testing.T, cmd *exec.Cmd) (line string, stop func()) {
	t.Helper()
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stop = func() {
		in.Close()
		_ = cmd.Wait() // some are killed
	}
	t.Cleanup(stop)
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(line), stop
}

// startRelay passes datagrams between a client and the server. Before each
// reply, it gives the client the last but one again.
func startRelay(t *testing.T, server string) (address string) {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	serverAddress, _ := net.ResolveUDPAddr("udp", server)
	go func() {
		var client net.Addr
		var replies [][]byte
		for {
			buf := make([]byte, 100)
			n, from, err := conn.ReadFrom(buf)
			if err != nil {
				return
			}
			if from.String() != server {
				client = from
				_, _ = conn.WriteTo(buf[:n], serverAddress)
				continue
			}
			if replies = append(replies, buf[:n]); len(replies) > 2 {
				_, _ = conn.WriteTo(replies[len(replies)-3], client)
			}
			_, _ = conn.WriteTo(buf[:n], client)
		}
	}()
	return conn.LocalAddr().String()
}

// checkEchoes checks that whoever has heard n is, by the messages, after the
// other's saying n and not after its saying more.
func checkEchoes(t *testing.T, logs string) *trace.Run {
	t.Helper()
	run := onlyRun(t, logs)
	role := roleOf(t, run, "peer")
	if len(run.Warnings) > 0 || len(role.Members) != 2 {
		t.Fatalf("got %d peers, and the warnings %q", len(role.Members), run.Warnings)
	}
	for i, m := range role.Members {
		other := role.Members[1-i]
		heard, checked := m.Column(variableOf(t, role, "heard")), 0
		for j, state := range heard.States {
			if n, _ := heard.Values[j].Int(); n > 0 {
				said := other.Column(variableOf(t, role, "said")).At(latestBefore(run, trace.Event{Node: m.Node, State: state}))
				if checked++; said.String() != heard.Values[j].String() {
					t.Errorf("%s heard %d when %s had said %v", m.Name, n, other.Name, said)
				}
			}
		}
		if checked != rounds {
			t.Errorf("%s heard %d numbers, want %d", m.Name, checked, rounds)
		}
	}
	paths, _ := filepath.Glob(filepath.Join(logs, "*"))
	for _, path := range paths {
		if data, _ := os.ReadFile(path); bytes.Contains(data, []byte("PAYLOAD")) {
			t.Errorf("%s holds a message's content", path)
		}
	}
	return run
}

// latestBefore returns the other node's latest event that happened before e, in a run of two.
func latestBefore(run *trace.Run, e trace.Event) (state int32) {
	for _, m := range run.Messages {
		if m.Receive.Node == e.Node && m.Receive.State <= e.State && m.Send.Node != e.Node {
			state = max(state, m.Send.State)
		}
	}
	return state
}
