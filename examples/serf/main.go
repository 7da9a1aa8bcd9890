// Serf is one member of a cluster on loopback. It keeps its process id in a file,
// for the workload to kill it by, and now and then sends an event.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/hashicorp/memberlist"
	"github.com/hashicorp/serf/serf"
)

const members, firstPort = 4, 24300

func main() {
	self, _ := strconv.Atoi(os.Args[len(os.Args)-1])
	if self < 1 || self > members {
		log.Fatalf("usage: serf NUMBER, from 1 to %d", members)
	}
	list := memberlist.DefaultLocalConfig()
	list.BindAddr, list.BindPort, list.LogOutput = "127.0.0.1", firstPort+self, io.Discard
	list.ProbeInterval, list.ProbeTimeout, list.GossipInterval = 150*time.Millisecond, 75*time.Millisecond, 30*time.Millisecond
	list.PushPullInterval = 500 * time.Millisecond
	config := serf.DefaultConfig()
	config.NodeName, config.MemberlistConfig, config.LogOutput = fmt.Sprint("n", self), list, io.Discard
	s, err := serf.Create(config)
	if err == nil {
		err = os.WriteFile(config.NodeName+".pid", []byte(strconv.Itoa(os.Getpid())), 0o600)
	}
	// Knowing one other is not enough: two pairs may each have found only themselves.
	for n := self; err == nil && s.NumNodes() < members; n++ {
		_, _ = s.Join([]string{fmt.Sprint("127.0.0.1:", firstPort+n%members+1)}, true) // it may not be up yet
		time.Sleep(50 * time.Millisecond)
	}
	for ; err == nil; time.Sleep(2 * time.Second) {
		err = s.UserEvent("tick", nil, false)
	}
	log.Fatal(err)
}
