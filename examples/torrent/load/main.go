// Load spreads a file from one client to four, which join in turn. Meanwhile some pause their uploads or
// downloads, and one restarts. Then it waits until all have the file.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"net/http"
	"time"
)

const nodes, controlPort = 5, 26310 // a node's port is this plus its number

var client = http.Client{Timeout: 10 * time.Second}

func main() {
	for n := 1; n <= nodes; n++ {
		call(n, "ping")
	}
	call(1, "complete")
	for n := 2; n <= nodes; n++ {
		join(n, n-1)
	}
	for range 2 {
		pause(1+rand.N(nodes), "upload")
		pause(2+rand.N(nodes-1), "download")
	}
	n := 2 + rand.N(nodes-1)
	call(n, "crash")
	time.Sleep(300 * time.Millisecond)
	join(n, nodes)
	pause(1, "upload")
	for n := 2; n <= nodes; n++ {
		call(n, "complete")
	}
	time.Sleep(1500 * time.Millisecond)
}

// join connects a node to the others up to the last.
func join(node, last int) {
	for other := 1; other <= last; other++ {
		if other != node {
			call(node, fmt.Sprint("dial/", other))
		}
	}
	time.Sleep(400 * time.Millisecond)
}

func pause(node int, direction string) {
	call(node, direction+"/pause")
	time.Sleep(300 * time.Millisecond)
	call(node, direction+"/resume")
	time.Sleep(200 * time.Millisecond)
}

// call makes a request, and tries again while the node is down or refuses.
func call(node int, path string) {
	url := fmt.Sprintf("http://127.0.0.1:%d/%s", controlPort+node, path)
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
