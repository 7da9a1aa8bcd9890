// Workload puts keys through etcd's client while it changes the leader: some times
// by asking, and more by pausing the leader, which wakes up still believing it is one.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/cutmine/cutmine/examples/etcd/cluster"
)

var (
	changes = flag.Int("changes", 9, "how often to change the leader")
	term    = flag.Duration("term", 700*time.Millisecond, "how long each leader serves")
	writers = flag.Int("writers", 2, "how many writers each member has")
	think   = flag.Duration("think", 10*time.Millisecond, "a writer's pause between puts")
)

// A member is the client's view of one.
type member struct {
	*clientv3.Client
	number int
	id     uint64
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	members, err := connect(ctx)
	if err != nil {
		return err
	}
	if err := awaitAgreement(ctx, members); err != nil {
		return err
	}
	writing, stop := context.WithCancel(ctx)
	defer stop()
	var wg sync.WaitGroup
	var puts atomic.Int64
	var gate sync.RWMutex // writers share it; a change of leader takes it
	start := time.Now()
	for i := range *writers * len(members) {
		wg.Go(func() { puts.Add(members[i%len(members)].write(writing, i, &gate)) })
	}
	for i := range *changes {
		time.Sleep(*term)
		gate.Lock()
		if err := changeLeader(ctx, members, i%3 != 0, sync.OnceFunc(gate.Unlock)); err != nil {
			return err
		}
	}
	time.Sleep(*term)
	stop()
	wg.Wait()
	log.Printf("%d leader changes, %d puts, %.0f a second", *changes, puts.Load(), float64(puts.Load())/time.Since(start).Seconds())
	return nil
}

// connect returns once every member serves.
func connect(ctx context.Context) (members []member, err error) {
	for n := 1; n <= cluster.Size; n++ {
		client, err := clientv3.New(clientv3.Config{Endpoints: []string{cluster.ClientURL(n)}, Logger: zap.NewNop()})
		if err != nil {
			return nil, err
		}
		status, err := client.Status(ctx, cluster.ClientURL(n))
		if err != nil {
			return nil, fmt.Errorf("%s did not start: %w", cluster.Name(n), err)
		}
		members = append(members, member{client, n, status.Header.MemberId})
	}
	return members, nil
}

// write puts keys until ctx is done, and returns how many. Some fail while
// there is no leader.
func (m member) write(ctx context.Context, writer int, gate *sync.RWMutex) (puts int64) {
	for i := 0; ctx.Err() == nil; i++ {
		gate.RLock()
		attempt, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
		if _, err := m.Put(attempt, fmt.Sprintf("key/%d/%d", writer, i%100), strconv.Itoa(i)); err == nil {
			puts++
		}
		cancel()
		gate.RUnlock()
		time.Sleep(*think)
	}
	return puts
}

// changeLeader is called with the puts held back, and resumes them. It lets the
// cluster catch up first: in Raft, a leader elected in the middle of a commit
// may for a moment know of less than one of its followers.
func changeLeader(ctx context.Context, members []member, pause bool, resume func()) error {
	defer resume()
	if err := awaitAgreement(ctx, members); err != nil {
		return err
	}
	old, err := awaitLeader(ctx, members)
	if err != nil {
		return err
	}
	others := []member{members[old.number%len(members)], members[(old.number+1)%len(members)]}
	if !pause {
		attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
		defer cancel()
		if _, err := old.MoveLeader(attempt, others[0].id); err == nil {
			return nil
		}
	}

	text, err := os.ReadFile(cluster.PIDFile(old.number))
	if err != nil {
		return err
	}
	pid, err := strconv.Atoi(string(text))
	if err != nil {
		return err
	}
	if err := syscall.Kill(pid, syscall.SIGSTOP); err != nil {
		return err
	}
	_, err = awaitLeader(ctx, others)
	resume()
	time.Sleep(*term / 4) // the new leader commits what the old one has not heard of
	return errors.Join(err, syscall.Kill(pid, syscall.SIGCONT))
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
