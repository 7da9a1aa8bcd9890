// Points logs its locals in each way that there is, while it talks to itself.
package main

import (
	"fmt"
	"net"
	"sync"

	"github.com/cutmine/cutmine/probe"
)

type mood int

const (
	calm mood = iota
	cross
)

func main() {
	conn, _ := net.ListenPacket("udp", "127.0.0.1:0")
	seen := map[int]bool{}
	for round := 1; round <= 2; round++ {
		probe.Track("early", 10*round-1, "seen", seen)
		probe.Track("early", 10*round)
		seen[round] = true // too late for what was tracked
		// @track
		got := echo(conn, round)
		feeling := mood(got % 2)
		//@dump answered
		probe.Dump("by hand", "pair", []int{round, got}, "password", "PRIVATE")
		fmt.Println(got, feeling)
		share(got)
	}
	probe.Dump("odd", "name")
}

func echo(conn net.PacketConn, n int) int {
	conn.WriteTo([]byte{byte(n + 1)}, conn.LocalAddr())
	buf := make([]byte, 1)
	conn.ReadFrom(buf)
	reply := int(buf[0])
	if reply == 2 {
		return reply
	}
	late := reply
	return late
}

// share would die of a concurrent iteration, were its map dumped.
func share(n int) {
	var wg sync.WaitGroup
	table := map[int]int{}
	wg.Go(func() {
		for i := range 10000 {
			table[i] = n
		}
	})
	for range 1000 {
		//@dump shared
	}
	wg.Wait()
}
