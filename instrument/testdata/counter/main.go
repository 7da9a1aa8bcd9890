// Counter is a node that keeps the highest term that it has been told.
package main

import (
	"encoding/json"
	"net"
)

type message struct{ Term int }

type node struct {
	term    int
	verbose bool
}

func main() {
	n := &node{}
	conn, _ := net.Dial("udp", "127.0.0.1:7000")
	for {
		var m message
		if json.NewDecoder(conn).Decode(&m) != nil {
			return
		}
		n.term = max(n.term, m.Term)
		if n.verbose {
			println(n.term)
		}
	}
}
