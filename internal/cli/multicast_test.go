package cli_test

import (
	"bytes"
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestMulticast records examples/multicast under dropped packets, sound and with each of its faults.
func TestMulticast(t *testing.T) {
	if testing.Short() {
		t.Skip("it records three runs of five seconds")
	}
	t.Run("sound", func(t *testing.T) {
		logs := recordMulticast(t, "")
		mined, _ := inMulticast(t, nil, "analyze", "--all", logs)
		for _, want := range []string{"always count(site, .mode == TokenSite) <= 1", "always forall a, b in site: agree(a.delivered, b.delivered)"} {
			if !bytes.Contains(mined, []byte(want)) {
				t.Errorf("%s was not mined:\n%s", want, mined)
			}
		}
		if out, status := inMulticast(t, nil, "check", "invariants.txt", logs); status != 0 {
			t.Errorf("the saved invariants do not hold:\n%s", out)
		}
		v, status := multicastVerdict(t, logs)
		// A busy machine can hold a site up for longer than the table allows, but not for good.
		if len(v.Forbidden) > 0 || v.isStuckForGood("Getting") || v.isStuckForGood("Leaving") || len(v.Stuck) == 0 && status != 0 {
			t.Errorf("status %d, with %+v", status, v)
		}
		if slices.ContainsFunc(v.Unexercised, func(c modeChange) bool { return c.Mode == "Getting" }) {
			t.Errorf("no site had to get packets: %+v", v)
		}
	})
	t.Run("livelock", func(t *testing.T) {
		if v, status := multicastVerdict(t, recordMulticast(t, "livelock")); status != 1 || !v.isStuckForGood("Getting") {
			t.Errorf("status %d, with %+v", status, v)
		}
	})
	t.Run("timestamps", func(t *testing.T) {
		if v, status := multicastVerdict(t, recordMulticast(t, "timestamps")); status != 1 || !slices.Contains(v.Forbidden, modeChange{"Leaving", "Left"}) {
			t.Errorf("status %d, with %+v", status, v)
		}
	})
}

type modeChange struct {
	Mode    string
	NewMode string `json:"new_mode"`
}

type modeStay struct {
	Mode string
	Left bool
}

type modeVerdict struct {
	Forbidden, Unexercised []modeChange
	Stuck                  []modeStay
}

func (v modeVerdict) isStuckForGood(mode string) bool {
	return slices.Contains(v.Stuck, modeStay{Mode: mode, Left: false})
}

func multicastVerdict(t *testing.T, logs string) (v modeVerdict, status int) {
	t.Helper()
	out, status := inMulticast(t, nil, "modes", "--format=json", "--against", "modes.txt", logs)
	var result struct{ Tables []modeVerdict }
	if err := json.Unmarshal(out, &result); err != nil || len(result.Tables) != 1 {
		t.Fatalf("%v in\n%s", err, out)
	}
	return result.Tables[0], status
}

func recordMulticast(t *testing.T, bug string) (logs string) {
	t.Helper()
	logs = filepath.Join(t.TempDir(), "logs")
	env := []string{"BUG=" + bug, "RING=" + strings.Join(freeUDPAddresses(t, 4), " ")}
	inMulticast(t, env, "run", "--procfile", "Procfile", "--faults", "faults.txt", "--no-analyze", "--logs", logs)
	return logs
}

func freeUDPAddresses(t *testing.T, n int) (addresses []string) {
	t.Helper()
	for range n {
		conn, err := net.ListenPacket("udp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		addresses = append(addresses, conn.LocalAddr().String())
	}
	return addresses
}

// inMulticast runs cutmine in the example's folder, and returns its output and its status of 0 or 1.
func inMulticast(t *testing.T, env []string, args ...string) ([]byte, int) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "cutmine", args...)
	cmd.Dir, cmd.Env, cmd.Stderr = filepath.Join("..", "..", "examples", "multicast"), slices.Concat(os.Environ(), sharedGoEnv(t), env), &stderr
	out, err := cmd.Output()
	if status := cmd.ProcessState.ExitCode(); status != 0 && status != 1 {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &stderr)
	}
	return out, cmd.ProcessState.ExitCode()
}
