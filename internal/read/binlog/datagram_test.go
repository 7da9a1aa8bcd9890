package binlog_test

import (
	"encoding/binary"
	"fmt"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

// A packet is a datagram that a node sends or receives, with no address.
type packet struct {
	tag     byte
	content byte
	at      time.Duration
}

// packetLog returns the log of a process with one socket.
func packetLog(node, pid byte, packets ...packet) string {
	log := make([]byte, logformat.HeaderSize)
	copy(log, logformat.Magic)
	log[logformat.VersionAt] = 1 // which has no checksums
	log = append(log, logformat.Process, 1, node, 1, 'r', 1, 'h', 1, pid, 1, 1, logformat.Socket, logformat.Packets, 0, 0, 0)
	var now time.Duration
	for _, p := range packets {
		log = append(binary.AppendUvarint(append(log, logformat.Time), uint64(p.at-now)), p.tag, 1, p.content, 0)
		now = p.at
	}
	log = append(log, logformat.Exit)
	binary.LittleEndian.PutUint64(log[logformat.LengthAt:], uint64(len(log)))
	return string(log)
}

func TestClocksThatDisagreeWithinAHost(t *testing.T) {
	const send, receive, ms = logformat.SendTo, logformat.Datagram, time.Millisecond
	for name, test := range map[string]struct {
		a, b []packet
		want string
	}{
		"they agree":       {[]packet{{send, 7, 1 * ms}}, []packet{{receive, 7, 2 * ms}}, "a->b "},
		"a little":         {[]packet{{send, 7, 2 * ms}}, []packet{{receive, 7, 1 * ms}}, "a->b "},
		"too much":         {[]packet{{send, 7, 50 * ms}}, []packet{{receive, 7, 1 * ms}}, ""},
		"one of two":       {[]packet{{send, 7, 2 * ms}, {send, 7, 3 * ms}}, []packet{{receive, 7, 1 * ms}}, ""},
		"it was an effect": {[]packet{{receive, 8, 3 * ms}, {send, 7, 4 * ms}}, []packet{{receive, 7, 1 * ms}, {send, 8, 2 * ms}}, "b->a "},
	} {
		t.Run(name, func(t *testing.T) {
			readtest.InFolder(t, readtest.Files{"a.cutmine": packetLog('a', 2, test.a...), "b.cutmine": packetLog('b', 3, test.b...)})
			runs, err := trace.Read(".")
			if err != nil {
				t.Fatal(err)
			}
			got, nodes := "", runs[0].Nodes
			for _, m := range runs[0].Messages {
				got += fmt.Sprint(nodes[m.Send.Node].Name, "->", nodes[m.Receive.Node].Name, " ")
			}
			if got != test.want {
				t.Errorf("got the messages %q, want %q", got, test.want)
			}
		})
	}
}
