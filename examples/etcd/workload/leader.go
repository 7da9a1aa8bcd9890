package main

import (
	"context"
	"errors"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/examples/etcd/cluster"
)

// A way deposes the old leader. It may resume the puts once there is a new one.
type way func(ctx context.Context, old member, others []member, resume func()) error

// What a run seldom does by itself, these do every time. Otherwise it would be
// mined that members at rest agree, and that no vote is ever split.
var ways = []way{bypass, pause, strand, contest, rejoin, pause}

// changeLeader is called with the puts held back, and resumes them. It lets the
// cluster catch up first: in Raft, a leader elected in the middle of a commit
// may for a moment know of less than one of its followers.
func changeLeader(ctx context.Context, members []member, depose way, resume func()) error {
	defer resume()
	if err := awaitAgreement(ctx, members); err != nil {
		return err
	}
	old, err := awaitLeader(ctx, members)
	if err != nil {
		return err
	}
	return depose(ctx, old, slices.Concat(members[old.number:], members[:old.number-1]), resume)
}

// transfer asks the leader to hand over.
func transfer(ctx context.Context, old member, others []member, resume func()) error {
	attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if _, err := old.MoveLeader(attempt, others[0].id); err != nil {
		return pause(ctx, old, others, resume)
	}
	return nil
}

// bypass hands over while a follower is down, so that it misses an election.
func bypass(ctx context.Context, old member, others []member, resume func()) error {
	if err := others[len(others)-1].signal(syscall.SIGKILL); err != nil {
		return err
	}
	return transfer(ctx, old, others, resume)
}

// rejoin hands over after a follower has restarted. That one comes back in the
// same term, with no leader and an older commit index. Only now and then does it
// come to rest before the leader finds it, so it has several tries.
func rejoin(ctx context.Context, old member, others []member, resume func()) error {
	for range 4 {
		if err := others[len(others)-1].signal(syscall.SIGKILL); err != nil {
			return err
		}
		if err := awaitAgreement(ctx, others); err != nil {
			return err
		}
	}
	return transfer(ctx, old, others, resume)
}

// contest has two followers stand in one term. Each is told to while it is
// stopped, and they wake together.
func contest(ctx context.Context, old member, others []member, _ func()) error {
	rivals := others[:2]
	if err := signalAll(rivals, syscall.SIGSTOP); err != nil {
		return err
	}
	for _, m := range rivals {
		attempt, cancel := context.WithTimeout(ctx, 30*time.Millisecond)
		_, _ = old.MoveLeader(attempt, m.id) // it cannot answer yet
		cancel()
	}
	if err := signalAll(rivals, syscall.SIGCONT); err != nil {
		return err
	}
	return awaitAgreement(ctx, others)
}

// pause stops the leader, which wakes up still believing that it is one.
func pause(ctx context.Context, old member, others []member, resume func()) error {
	if err := old.signal(syscall.SIGSTOP); err != nil {
		return err
	}
	_, err := awaitLeader(ctx, others)
	if err == nil {
		err = awaitAgreement(ctx, others)
	}
	resume()
	time.Sleep(*term / 4) // the new leader commits what the old one has not heard of
	return errors.Join(err, old.signal(syscall.SIGCONT))
}

// strand kills the followers, which the Procfile starts again. The leader is left
// with an entry that no other has, and that the next one overwrites.
func strand(ctx context.Context, old member, others []member, resume func()) error {
	// A member stores its commit index only with an entry. After a put on its own
	// they all restart with the same.
	if _, err := old.Put(ctx, "alone", ""); err != nil {
		return err
	}
	if err := awaitAgreement(ctx, others); err != nil {
		return err
	}
	if err := signalAll(others, syscall.SIGKILL); err != nil {
		return err
	}
	attempt, cancel := context.WithTimeout(ctx, 150*time.Millisecond)
	defer cancel()
	_, _ = old.Put(attempt, "stranded", "") // it cannot commit
	return pause(ctx, old, others, resume)
}

func (m member) signal(s syscall.Signal) error {
	text, err := os.ReadFile(cluster.PIDFile(m.number))
	if err != nil {
		return err
	}
	pid, err := strconv.Atoi(string(text))
	if err != nil {
		return err
	}
	return syscall.Kill(pid, s)
}

func signalAll(members []member, s syscall.Signal) (err error) {
	for _, m := range members {
		err = errors.Join(err, m.signal(s))
	}
	return err
}

// awaitAgreement returns once the members have had one commit index for a while.
func awaitAgreement(ctx context.Context, members []member) error {
	var last uint64
	for agreed := 0; agreed < 3*len(members); time.Sleep(30 * time.Millisecond) {
		for _, m := range members {
			status, err := m.Status(ctx, cluster.ClientURL(m.number))
			if err != nil {
				return err
			}
			if agreed++; status.RaftIndex != last {
				agreed, last = 0, status.RaftIndex
			}
		}
	}
	return nil
}

// awaitLeader returns one of the members once it says that it leads.
func awaitLeader(ctx context.Context, members []member) (member, error) {
	for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		for _, m := range members {
			if status, err := m.Status(ctx, cluster.ClientURL(m.number)); err == nil && status.Leader == m.id {
				return m, nil
			}
		}
	}
	return member{}, errors.New("no leader was elected")
}
