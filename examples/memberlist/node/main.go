// One memberlist node on loopback, with a control port for the workload.
package main

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/hashicorp/memberlist"
)

type meta struct{ v atomic.Value }

func (m *meta) NodeMeta(int) []byte           { return []byte(m.v.Load().(string)) }
func (*meta) NotifyMsg([]byte)                {}
func (*meta) GetBroadcasts(int, int) [][]byte { return nil }
func (*meta) LocalState(bool) []byte          { return nil }
func (*meta) MergeRemoteState([]byte, bool)   {}

func main() {
	id, _ := strconv.Atoi(os.Args[1])
	time.AfterFunc(90*time.Second, func() { os.Exit(1) })
	d := &meta{}
	d.v.Store("v0")
	c := memberlist.DefaultLocalConfig()
	c.Name = "n" + os.Args[1]
	c.BindAddr, c.AdvertiseAddr = "127.0.0.1", "127.0.0.1"
	c.BindPort, c.AdvertisePort = 21400+id, 21400+id
	c.ProbeInterval, c.ProbeTimeout = 100*time.Millisecond, 50*time.Millisecond
	c.GossipInterval, c.PushPullInterval = 30*time.Millisecond, 700*time.Millisecond
	c.TCPTimeout, c.SuspicionMult, c.SuspicionMaxTimeoutMult = 200*time.Millisecond, 4, 2
	c.Delegate, c.LogOutput = d, io.Discard
	m, err := memberlist.Create(c)
	if err != nil {
		log.Fatal(err)
	}
	exit := func() { time.AfterFunc(20*time.Millisecond, func() { os.Exit(0) }) }
	http.HandleFunc("/pid", func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, os.Getpid()) })
	http.HandleFunc("/join", func(w http.ResponseWriter, r *http.Request) {
		_, _ = m.Join([]string{"127.0.0.1:2140" + r.FormValue("n")})
	})
	http.HandleFunc("/meta", func(w http.ResponseWriter, r *http.Request) {
		d.v.Store(r.FormValue("v"))
		_ = m.UpdateNode(time.Millisecond)
	})
	http.HandleFunc("/leave", func(w http.ResponseWriter, r *http.Request) {
		_ = m.Leave(time.Second)
		_ = m.Shutdown()
		exit()
	})
	http.HandleFunc("/crash", func(w http.ResponseWriter, r *http.Request) { exit() })
	log.Fatal(http.ListenAndServe(fmt.Sprint("127.0.0.1:", 21410+id), nil))
}
