// Load connects seven peers and has them publish, while they subscribe and unsubscribe and one restarts.
// All take the first topic, and some take the others.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"net/http"
	"time"
)

const nodes, controlPort = 7, 26210 // a node's port is this plus its number

var (
	client = http.Client{Timeout: 10 * time.Second}
	topics = []string{"blocks", "votes", "news"}
)

func main() {
	for n := 1; n <= nodes; n++ {
		call(n, "ping", "")
	}
	for n := 1; n <= nodes; n++ {
		join(n, n-1)
	}
	publish()
	for range 4 {
		for _, i := range rand.Perm(nodes)[:3] {
			topic := topics[1+rand.N(2)]
			call(i+1, "publish", topic)
			call(i+1, "subscribe", topic)
		}
		publish()
		call(1+rand.N(nodes), "unsubscribe", topics[1+rand.N(2)])
		time.Sleep(250 * time.Millisecond) // let the news spread before others subscribe
	}
	n := 1 + rand.N(nodes)
	call(n, "crash", "")
	time.Sleep(300 * time.Millisecond)
	join(n, nodes)
	publish()
	publish()
	time.Sleep(2 * time.Second)
}

// join connects a node to the others up to the last, and subscribes it to the first topic and one more.
func join(node, last int) {
	for other := 1; other <= last; other++ {
		if other != node {
			call(node, "connect", fmt.Sprint(other))
		}
	}
	call(node, "subscribe", topics[0])
	call(node, "subscribe", topics[1+node%2])
	time.Sleep(100 * time.Millisecond)
}

// publish sends a burst from random nodes, whether they subscribe to the topic or not, and then pauses.
func publish() {
	for range 15 {
		call(1+rand.N(nodes), "publish", topics[rand.N(len(topics))])
		time.Sleep(rand.N(60 * time.Millisecond))
	}
	time.Sleep(300 * time.Millisecond)
}

// call makes a request, and tries again while the node is down or refuses.
func call(node int, verb, argument string) {
	url := fmt.Sprintf("http://127.0.0.1:%d/%s/%s", controlPort+node, verb, argument)
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(100 * time.Millisecond) {
		response, err := client.Post(url, "", nil)
		if err != nil {
			continue
		}
		response.Body.Close()
		if response.StatusCode == http.StatusOK {
			return
		}
	}
	log.Fatalf("%s did not succeed within a minute", url)
}
