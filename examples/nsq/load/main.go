// Load publishes to three queues. Between its bursts it pauses a channel and a topic, makes and
// deletes a topic, and restarts a queue and a consumer. Then it waits until all is delivered.
package main

import (
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strings"
	"time"
)

// A node's port is one of these plus its number.
const lookupHTTP, queueHTTP, queueControl, consumerControl = 26010, 26030, 26040, 26050

const lookups, queues, consumers = 2, 3, 2

var (
	client   = http.Client{Timeout: 5 * time.Second}
	channels = []string{"topic=orders&channel=billing", "topic=orders&channel=audit", "topic=clicks&channel=audit"}
	backlog  = regexp.MustCompile(`"(depth|in_flight_count|deferred_count)":[1-9]`)
)

func main() {
	for l := 1; l <= lookups; l++ {
		call("GET", lookupHTTP+l, "ping", "")
	}
	for q := 1; q <= queues; q++ {
		post(q, "topic/create?topic=orders")
		post(q, "topic/create?topic=clicks")
		for _, channel := range channels {
			post(q, "channel/create?"+channel)
		}
	}
	awaitConsumers()
	publish(50)

	q := 1 + rand.N(queues)
	post(q, "channel/pause?"+channels[0])
	post(q, "topic/pause?topic=clicks")
	publish(40)
	post(q, "channel/unpause?"+channels[0])
	post(q, "topic/unpause?topic=clicks")

	post(q, "topic/create?topic=trial")
	post(q, "channel/create?topic=trial&channel=audit")
	publish(30)
	post(q, "topic/delete?topic=trial")

	for _, port := range []int{queueControl + 1 + rand.N(queues), consumerControl + 1 + rand.N(consumers)} {
		call("POST", port, "stop", "")
		time.Sleep(700 * time.Millisecond)
		awaitConsumers()
		publish(40)
	}
	awaitStats("deliver its messages", func(stats string) bool { return !backlog.MatchString(stats) })
	time.Sleep(1500 * time.Millisecond)
}

// publish sends single, batched and deferred messages to random queues, and then pauses.
func publish(requests int) {
	for i := range requests {
		port, topic := queueHTTP+1+rand.N(queues), []string{"orders", "orders", "clicks"}[rand.N(3)]
		body := fmt.Sprintln("message", rand.Uint32())
		switch i % 5 {
		case 0:
			call("POST", port, "mpub?topic="+topic, strings.Repeat(body, 2+rand.N(10)))
		case 1:
			call("POST", port, "pub?defer=150&topic="+topic, body)
		default:
			call("POST", port, "pub?topic="+topic, body)
		}
		time.Sleep(rand.N(30 * time.Millisecond))
	}
	time.Sleep(300 * time.Millisecond)
}

func awaitConsumers() {
	subscribed := fmt.Sprintf(`"client_count":%d`, consumers)
	awaitStats("get its consumers", func(stats string) bool { return strings.Count(stats, subscribed) == len(channels) })
}

// awaitStats waits until the statistics of each queue pass a test.
func awaitStats(what string, ok func(stats string) bool) {
	deadline := time.Now().Add(time.Minute)
	for q := 1; q <= queues; q++ {
		for !ok(call("GET", queueHTTP+q, "stats?format=json&include_mem=false", "")) {
			if time.Now().After(deadline) {
				log.Fatalf("queue %d did not %s", q, what)
			}
			time.Sleep(100 * time.Millisecond)
		}
	}
}

func post(queue int, path string) { call("POST", queueHTTP+queue, path, "") }

// call makes a request, and tries again while the node is down.
func call(method string, port int, path, body string) string {
	url := fmt.Sprintf("http://127.0.0.1:%d/%s", port, path)
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(100 * time.Millisecond) {
		request, err := http.NewRequest(method, url, strings.NewReader(body))
		if err != nil {
			log.Fatal(err)
		}
		response, err := client.Do(request)
		if err != nil {
			continue
		}
		reply, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err == nil && response.StatusCode == http.StatusOK {
			return string(reply)
		}
	}
	log.Fatalf("%s did not succeed within a minute", url)
	return ""
}
