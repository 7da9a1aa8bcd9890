// Member runs etcd's own main function, as one member of a cluster on loopback.
package main

import (
	"flag"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"go.etcd.io/etcd/server/v3/etcdmain"

	"github.com/cutmine/cutmine/examples/etcd/cluster"
)

func main() {
	flag.Parse()
	self, _ := strconv.Atoi(flag.Arg(0))
	if self < 1 || self > *cluster.Size {
		log.Fatal("usage: member [-members SIZE] NUMBER, from 1 to SIZE")
	}
	if err := leavePID(self); err != nil {
		log.Fatal(err)
	}
	var peers []string
	for m := 1; m <= *cluster.Size; m++ {
		peers = append(peers, cluster.Name(m)+"="+cluster.PeerURL(m))
	}
	os.Args = []string{"etcd",
		"--name", cluster.Name(self),
		"--data-dir", filepath.Join(cluster.Dir(self), "etcd"),
		"--listen-client-urls", cluster.ClientURL(self),
		"--advertise-client-urls", cluster.ClientURL(self),
		"--listen-peer-urls", cluster.PeerURL(self),
		"--initial-advertise-peer-urls", cluster.PeerURL(self),
		"--initial-cluster", strings.Join(peers, ","),
		"--heartbeat-interval", "50",
		"--election-timeout", "400",
		"--log-level", "fatal",
	}
	etcdmain.Main(os.Args)
}

// leavePID lets the workload pause and kill the member.
func leavePID(self int) error {
	if err := os.MkdirAll(cluster.Dir(self), 0o700); err != nil {
		return err
	}
	return os.WriteFile(cluster.PIDFile(self), []byte(strconv.Itoa(os.Getpid())), 0o600)
}
