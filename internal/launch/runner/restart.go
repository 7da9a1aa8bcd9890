package runner

import (
	"cmp"
	"slices"
	"time"
)

// A Restart asks for a node that was killed to run again. If it has a line of its
// own that is run again, unless the line is still running and so sees to that
// itself. Otherwise the Node that is given starts.
type Restart struct {
	Node
	asked time.Time
}

// lineEnd is how long a line may take to end after its program has.
const lineEnd = 500 * time.Millisecond

// restartRetry is how often a restart looks whether the line has ended.
const restartRetry = 10 * time.Millisecond

func (r *run) restart(request Restart) {
	n := request.Node
	if i := slices.IndexFunc(r.Nodes, func(line Node) bool { return line.Name == n.Name }); i >= 0 {
		n = r.Nodes[i]
	}
	request.asked = cmp.Or(request.asked, time.Now())
	switch {
	case slices.ContainsFunc(r.running, func(j *job) bool { return j.Name == n.Name }):
		if time.Since(request.asked) < lineEnd {
			time.AfterFunc(restartRetry, func() { r.Restarts <- request })
		}
	case n.Args == nil:
		r.console.notef("cannot restart %s, which has no line of a Procfile", n.Name)
	default:
		if err := r.start(n); err != nil {
			r.console.notef("cannot restart %s: %v", n.Name, err)
		}
	}
}
