package words

import (
	"strings"
	"testing"
)

func TestSplit(t *testing.T) {
	for name, want := range map[string]string{
		"lastLogIndex": "last log index", "HTTPPool": "http pool", "nodeID": "node id",
		"peerIDs": "peer ids", "max_size": "max size", "_": "",
	} {
		if got := strings.Join(Split(name), " "); got != want {
			t.Errorf("Split(%q) = %q, want %q", name, got, want)
		}
	}
}
