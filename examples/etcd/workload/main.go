// Workload puts keys through etcd's client while it changes the leader, in each
// of the ways in leader.go by turns.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"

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
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute+*term*time.Duration(*changes+1))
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
		if err := changeLeader(ctx, members, ways[i%len(ways)], sync.OnceFunc(gate.Unlock)); err != nil {
			return err
		}
	}
	time.Sleep(*term)
	stop()
	wg.Wait()
	log.Printf("%d leader changes, %d puts, %.0f a second", *changes, puts.Load(), float64(puts.Load())/time.Since(start).Seconds())
	return nil
}

// reconnect finds a restarted member without gRPC's long pauses.
var reconnect = grpc.WithConnectParams(grpc.ConnectParams{
	Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1, MaxDelay: 100 * time.Millisecond},
	MinConnectTimeout: 5 * time.Second,
})

// connect returns once every member serves.
func connect(ctx context.Context) (members []member, err error) {
	for n := 1; n <= *cluster.Size; n++ {
		client, err := clientv3.New(clientv3.Config{
			Endpoints: []string{cluster.ClientURL(n)}, Logger: zap.NewNop(), DialOptions: []grpc.DialOption{reconnect},
		})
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
