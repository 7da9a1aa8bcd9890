// Raft is one server of a hashicorp/raft cluster on loopback. While it leads it
// appends entries, keeps its process id in leader.pid, and hands over on SIGUSR1.
// It builds with every version that this folder has a module file for.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/hashicorp/raft"
)

var (
	self      = flag.Int("id", 1, "the server's number, from 1")
	servers   = flag.Int("servers", 3, "the size of the cluster")
	nonvoters = flag.Int("nonvoters", 0, "how many of the servers, the first, have no vote")
	interval  = flag.Duration("interval", 15*time.Millisecond, "the time between entries")
	fastPath  = flag.Bool("fast-path", true, "handle heartbeats beside the main loop, as the library does by default")
)

func server(n int) raft.Server {
	s := raft.Server{ID: raft.ServerID(fmt.Sprint("s", n)), Address: raft.ServerAddress(fmt.Sprint("127.0.0.1:", 24200+n))}
	if n <= *nonvoters {
		s.Suffrage = raft.Nonvoter
	}
	return s
}

func main() {
	flag.Parse()
	handOver := make(chan os.Signal, 1)
	signal.Notify(handOver, syscall.SIGUSR1)
	r, err := start()
	for tick := time.Tick(*interval); err == nil; {
		select {
		case <-tick:
			r.Apply([]byte(time.Now().String()), time.Second) // only a leader accepts it
		case leads := <-r.LeaderCh():
			if leads {
				err = os.WriteFile("leader.pid", []byte(strconv.Itoa(os.Getpid())), 0o600)
			}
		case <-handOver:
			r.LeadershipTransfer()
		}
	}
	log.Fatal(err)
}

// A plainTransport hands heartbeats to the main loop, like any other message.
type plainTransport struct{ *raft.NetworkTransport }

func (plainTransport) SetHeartbeatHandler(func(raft.RPC)) {}

func start() (*raft.Raft, error) {
	config := raft.DefaultConfig()
	config.LocalID, config.LogOutput = server(*self).ID, io.Discard
	config.HeartbeatTimeout, config.ElectionTimeout = 200*time.Millisecond, 200*time.Millisecond
	config.LeaderLeaseTimeout, config.CommitTimeout = 200*time.Millisecond, 20*time.Millisecond
	tcp, err := raft.NewTCPTransport(string(server(*self).Address), nil, 3, time.Second, io.Discard)
	if err != nil {
		return nil, err
	}
	var transport raft.Transport = tcp
	if !*fastPath {
		transport = plainTransport{tcp}
	}
	var cluster raft.Configuration
	for n := 1; n <= *servers; n++ {
		cluster.Servers = append(cluster.Servers, server(n))
	}
	store, snapshots := raft.NewInmemStore(), raft.NewDiscardSnapshotStore()
	if server(*self).Suffrage == raft.Voter { // the others learn of the cluster from its leader
		if err := raft.BootstrapCluster(config, store, store, snapshots, transport, cluster); err != nil {
			return nil, err
		}
	}
	return raft.NewRaft(config, &raft.MockFSM{}, store, store, snapshots, transport)
}
