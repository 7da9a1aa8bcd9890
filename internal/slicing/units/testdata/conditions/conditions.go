// Package conditions branches on its state.
package conditions

const (
	follower = iota
	candidate
	leader
)

type node struct {
	state   int             // want state branches=5 tested=0,1,2
	vote    string          // want vote branches=1 tested=""
	stopped bool            // want stopped branches=1 tested=true
	pending []int           // want pending branches=1 tested=nil
	ticks   int             // want ticks branches=1 tested=
	limit   int             // want limit branches=1 tested=
	size    int             // want size branches=0 tested=
	votes   map[string]bool // want len() votes branches=1 tested=2
	peers   []string        // want len() peers branches=0
}

func (n *node) isLeader() bool { return n.state == leader }
func (n *node) is(s int) bool  { return n.state == s }

func check(vote string) {
	if vote == "" {
		println()
	}
}

func (n *node) step() {
	if n.isLeader() {
		println()
	}
	if n.isLeader() && !n.stopped {
		println()
	}
	if n.is(candidate) {
		println()
	}
	switch state := n.state; state {
	case follower:
		check(n.vote)
	case leader:
		check(n.vote)
	}
	if n.pending != nil || n.ticks%10 == 0 || len(n.votes) >= 2 {
		println()
	}
	for i := 0; i < n.limit; i++ {
		n.size = max(n.size, 64)
	}
	for _, p := range n.peers {
		println(p)
	}
}
