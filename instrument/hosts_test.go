package instrument_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// twoHosts runs in a network namespace of its own, as the client, and makes
// another for the server. The two are joined by a cable and to nothing else.
const twoHosts = `set -e
program=$1 kind=$2
mkfifo address input
unshare --net sh -c 'echo; read go; ip address add 198.18.0.2/24 dev b; ip link set b up; ip link set lo up
	CUTMINE_LOGS=server exec "$0" "$1" serve :7000' "$program" "$kind" <input >address &
exec 3>input 4<address
read ready <&4
ip link add a type veth peer name b netns $!
ip address add 198.18.0.1/24 dev a; ip link set a up
echo >&3
read ready <&4
CUTMINE_LOGS=client timeout 30 "$program" "$kind" dial 198.18.0.2:7000
exec 3>&-
wait`

func TestHostsNeedNoCommonClock(t *testing.T) {
	t.Parallel()
	if out, err := exec.Command("unshare", "--net", "ip", "link", "add", "a", "type", "veth").CombinedOutput(); err != nil {
		t.Skipf("cannot make network namespaces: %v: %s", err, out)
	}
	f := buildFixture(t, "transports", nil, "main.peer")
	for _, kind := range []string{"tcp", "http2", "udp"} {
		for _, skew := range []time.Duration{-time.Hour, time.Hour} {
			dir, gathered := t.TempDir(), t.TempDir()
			cmd := exec.CommandContext(t.Context(), "unshare", "--net", "sh", "-c", twoHosts, "sh", f.binary, kind)
			cmd.Dir = dir
			runNode(t, cmd)

			// Started by hand, each is its host's first node, and they have one name.
			for host, skew := range map[string]time.Duration{"client": 0, "server": skew} {
				path := logOf(t, filepath.Join(dir, host), "transports-1")
				data, _ := os.ReadFile(path)
				writeFile(t, filepath.Join(gathered, filepath.Base(path)), withSkew(t, data, skew))
			}
			if run := checkEchoes(t, gathered); len(run.Nodes) != 2 {
				t.Errorf("%s: got %d nodes, want 2", kind, len(run.Nodes))
			}
		}
	}
}

// withSkew moves a log's clock. Its first record has the only absolute time.
func withSkew(t *testing.T, log []byte, skew time.Duration) []byte {
	r := bytes.NewReader(log[logformat.HeaderSize+1:])
	for field := range 6 {
		if n, err := binary.ReadUvarint(r); err != nil {
			t.Fatal(err)
		} else if field < 3 { // a string
			_, _ = r.Read(make([]byte, n))
		}
	}
	at := log[len(log)-r.Len():]
	start, _ := binary.Uvarint(at)
	binary.PutUvarint(at, start+uint64(skew))
	return log
}
