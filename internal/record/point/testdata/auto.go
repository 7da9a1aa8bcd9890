package fixture

type peer[T any] struct{}

func (p *peer[T]) vote(term int, item T) bool { // want peer_vote_enter: term
	if stale := term < 0; stale {
		return false // want peer_vote_exit: term stale
	}
	check := func(n int) bool { return n > 0 }
	return check(term) // want peer_vote_exit: term
}

func count() {
	n := 1
	n++
} // want fixture_count_exit: n
