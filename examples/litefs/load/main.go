// Load writes to two databases, mostly on the primary. Between its bursts the lease is handed off,
// a replica crashes, the primary steps down, and the next primary crashes. As LiteFS's own tests do,
// it lets the replicas catch up before each change, so no transaction is lost.
package main

import (
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"time"
)

// A node's port is one of these plus its number.
const replicationPort, controlPort = 26100, 26110

const nodes, candidates = 4, 3

var (
	client    = http.Client{Timeout: 15 * time.Second}
	databases = []string{"orders", "users"}
)

func main() {
	first := awaitPrimary(0)
	for _, db := range databases {
		call(controlPort+first, "write?db="+db)
	}
	awaitReplicas()
	write(first, 0)

	call(replicationPort+first%candidates+1, "promote")
	second := awaitPrimary(first)
	write(second, 0)

	replica := (second+rand.N(nodes-1))%nodes + 1
	call(controlPort+replica, "crash")
	write(second, replica)

	call(controlPort+second, "demote")
	third := awaitPrimary(second)
	write(third, second)

	call(controlPort+third, "crash")
	time.Sleep(200 * time.Millisecond)
	write(awaitPrimary(0), 0)
	time.Sleep(1500 * time.Millisecond)
}

// write makes a burst of transactions, some through replicas other than the absent one, and then pauses.
func write(primary, absent int) {
	const transactions, forwarded = 25, 5 // after the first few, one in five may go through a replica
	for i := range transactions {
		node := primary
		if other := 1 + rand.N(nodes); i > 0 && i%forwarded == 0 && other != absent {
			node = other
		}
		call(controlPort+node, "write?db="+databases[rand.N(len(databases))])
		time.Sleep(rand.N(40 * time.Millisecond))
	}
	awaitReplicas()
	time.Sleep(250 * time.Millisecond)
}

// awaitPrimary returns the primary, once there is one other than the former.
func awaitPrimary(former int) (primary int) {
	await("a primary", func() bool {
		for primary = 1; primary <= nodes; primary++ {
			if primary != former && call(controlPort+primary, "primary") == "true" {
				return true
			}
		}
		return false
	})
	return primary
}

func awaitReplicas() {
	for n := 2; n <= nodes; n++ {
		await("equal positions", func() bool { return call(controlPort+n, "positions") == call(controlPort+1, "positions") })
	}
}

// call makes a request, and tries again while the node is down or refuses.
func call(port int, path string) string {
	var reply []byte
	url := fmt.Sprintf("http://127.0.0.1:%d/%s", port, path)
	await(url, func() bool {
		response, err := client.Post(url, "", nil)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		reply, err = io.ReadAll(response.Body)
		return err == nil && response.StatusCode == http.StatusOK
	})
	return string(reply)
}

func await(what string, done func() bool) {
	for start := time.Now(); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			log.Fatal("waited a minute for ", what)
		}
	}
}
