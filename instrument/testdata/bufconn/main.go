// Two peers echo numbers over gRPC's bufconn, whose buffer is smaller than a line.
package main

import (
	"fmt"
	"log"

	"google.golang.org/grpc/test/bufconn"
)

const rounds = 20

type peer struct{ said, heard int }

func (p *peer) say(n int) int { p.said = n; return n }
func (p *peer) hear(n int)    { p.heard = n }

func main() {
	listener := bufconn.Listen(7)
	go func() {
		conn, _ := listener.Accept()
		for p, n := new(peer), 0; n < rounds; {
			fmt.Fscanf(conn, "PAYLOAD %d\n", &n)
			p.hear(n)
			fmt.Fprintln(conn, "PAYLOAD", p.say(n))
		}
	}()
	conn, err := listener.Dial()
	if err != nil {
		log.Fatal(err)
	}
	for p, n := new(peer), 0; n < rounds; {
		fmt.Fprintln(conn, "PAYLOAD", p.say(n+1))
		fmt.Fscanf(conn, "PAYLOAD %d\n", &n)
		p.hear(n)
	}
}
