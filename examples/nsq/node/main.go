// Node is one process of an NSQ cluster on loopback: an nsqlookupd, an nsqd or a consumer.
// The last two have a control port, on which the workload stops them.
package main

import (
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/nsqio/go-nsq"
	"github.com/nsqio/nsq/nsqd"
	"github.com/nsqio/nsq/nsqlookupd"
)

// A node's port is one of these plus its number.
const (
	lookupTCP, lookupHTTP             = 26000, 26010
	queueTCP, queueHTTP, queueControl = 26020, 26030, 26040
	consumerControl                   = 26050
)

const messageTimeout = 400 * time.Millisecond

var silent = log.New(io.Discard, "", 0)

func main() {
	time.AfterFunc(3*time.Minute, func() { log.Fatal("nobody stopped this node") })
	if len(os.Args) < 3 {
		log.Fatal("usage: node {lookup NUMBER | queue NUMBER FOLDER | consumer NUMBER}")
	}
	id, err := strconv.Atoi(os.Args[2])
	check(err)
	switch os.Args[1] {
	case "lookup":
		lookup(id)
	case "queue":
		queue(id, os.Args[len(os.Args)-1])
	case "consumer":
		consume(id)
	default:
		log.Fatalf("no kind of node is named %q", os.Args[1])
	}
}

func lookup(id int) {
	o := nsqlookupd.NewOptions()
	o.TCPAddress, o.HTTPAddress = address(lookupTCP+id), address(lookupHTTP+id)
	o.BroadcastAddress, o.Logger = "127.0.0.1", silent
	l, err := nsqlookupd.New(o)
	check(err)
	check(l.Main())
}

func queue(id int, folder string) {
	o := nsqd.NewOptions()
	o.ID, o.DataPath, o.BroadcastAddress, o.Logger = int64(id), folder, "127.0.0.1", silent
	o.TCPAddress, o.HTTPAddress, o.HTTPSAddress = address(queueTCP+id), address(queueHTTP+id), ""
	o.NSQLookupdTCPAddresses = []string{address(lookupTCP + 1), address(lookupTCP + 2)}
	o.MemQueueSize = 10 // so that a backlog spills to disk
	o.MsgTimeout, o.QueueScanRefreshInterval = messageTimeout, 200*time.Millisecond
	for _, lookup := range o.NSQLookupdTCPAddresses {
		awaitListener(lookup) // an nsqd that misses one tries again only when it has news
	}
	q, err := nsqd.New(o)
	check(err)
	check(q.LoadMetadata())
	go func() { check(q.Main()) }()
	awaitStop(queueControl + id)
	q.Exit()
}

func consume(id int) {
	config := nsq.NewConfig()
	config.MaxInFlight, config.MaxAttempts = 6+3*id, 0
	config.LookupdPollInterval, config.OutputBufferTimeout = 300*time.Millisecond, 25*time.Millisecond
	var consumers []*nsq.Consumer
	for _, s := range [][2]string{{"orders", "billing"}, {"orders", "audit"}, {"clicks", "audit"}} {
		c, err := nsq.NewConsumer(s[0], s[1], config)
		check(err)
		c.SetLogger(silent, nsq.LogLevelError)
		c.AddConcurrentHandlers(nsq.HandlerFunc(handle), config.MaxInFlight)
		check(c.ConnectToNSQLookupds([]string{address(lookupHTTP + 1), address(lookupHTTP + 2)}))
		consumers = append(consumers, c)
	}
	awaitStop(consumerControl + id)
	for _, c := range consumers {
		c.Stop()
	}
	for _, c := range consumers {
		<-c.StopChan
	}
}

// handle finishes most messages, gives some back, and answers a few too late.
func handle(m *nsq.Message) error {
	time.Sleep(rand.N(20 * time.Millisecond))
	if m.Attempts > 2 {
		return nil
	}
	switch percent := rand.N(100); {
	case percent < 2:
		time.Sleep(messageTimeout * 3 / 2)
	case percent < 7:
		m.RequeueWithoutBackoff(0)
	case percent < 12:
		m.RequeueWithoutBackoff(100 * time.Millisecond)
	}
	return nil
}

func awaitListener(address string) {
	for {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			conn.Close()
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// awaitStop returns once the workload has asked for /stop at the port.
func awaitStop(port int) {
	stop := make(chan struct{})
	http.HandleFunc("/stop", func(http.ResponseWriter, *http.Request) {
		time.AfterFunc(20*time.Millisecond, func() { close(stop) }) // after the reply
	})
	go func() { check(http.ListenAndServe(address(port), nil)) }()
	<-stop
}

func address(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
