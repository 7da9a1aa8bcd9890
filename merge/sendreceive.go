package merge

import (
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// SendReceive pairs the state in which a node sent its latest message with the
// state in which that left its receiver, unless the sender has heard from
// another since. A node in no pair is a point by itself. It stands behind the
// scope message, which speaks of every message that arrived.
var SendReceive = &Strategy{Name: "send-receive", Merge: sendReceive}

func sendReceive(run *trace.Run, cut lattice.Cut) []Point {
	var delivered []trace.Message
	latest := make([]int32, len(cut)) // each node's last send or receive
	for _, m := range run.Messages {
		if !m.Indirect && m.Receive.State <= cut[m.Receive.Node] {
			delivered = append(delivered, m)
			latest[m.Send.Node] = max(latest[m.Send.Node], m.Send.State)
			latest[m.Receive.Node] = max(latest[m.Receive.Node], m.Receive.State)
		}
	}
	var points []Point
	paired := make([]bool, len(cut))
	for _, m := range delivered {
		if m.Send.State == latest[m.Send.Node] {
			points = append(points, Point{m.Send, m.Receive})
			paired[m.Send.Node], paired[m.Receive.Node] = true, true
		}
	}
	for _, e := range frontier(cut) {
		if !paired[e.Node] {
			points = append(points, Point{e})
		}
	}
	return points
}
