package main

import (
	"encoding/json"
	"log"
	"net"
)

// A packet is one of three things.
type packet struct {
	Data *data `json:",omitempty"`
	Ack  *ack  `json:",omitempty"`
	Nack *nack `json:",omitempty"`
}

// A dataID names a message by its source, which counts from 1.
type dataID struct{ Source, Seq int }

type data struct {
	ID   dataID
	Text string
}

// An ack puts messages in order, and passes the token. The messages get the
// timestamps that follow its own.
type ack struct {
	Timestamp  int
	From, Next int
	Orders     []dataID
	Ring       []int // without From, if that is leaving
}

// end returns the last timestamp that the ack gives out.
func (a *ack) end() int { return a.Timestamp + len(a.Orders) }

// A nack asks whoever sent some packets to send them again.
type nack struct {
	Data []dataID
	Ack  int // a timestamp, or 0
}

// A group stands in for an IP multicast group, which loopback may lack.
type group struct {
	conn   *net.UDPConn
	others []*net.UDPAddr
}

func joinGroup(addresses []string, self int) (*group, error) {
	g := &group{}
	for i, address := range addresses {
		resolved, err := net.ResolveUDPAddr("udp", address)
		if err == nil && i == self {
			g.conn, err = net.ListenUDP("udp", resolved)
		} else {
			g.others = append(g.others, resolved)
		}
		if err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (g *group) multicast(p packet) {
	encoded, err := json.Marshal(p)
	if err != nil {
		log.Fatal(err)
	}
	for _, to := range g.others {
		_, _ = g.conn.WriteToUDP(encoded, to) // a failure is one more lost packet
	}
}

func (g *group) receive(packets chan<- packet) {
	buffer := make([]byte, 64<<10)
	for {
		n, _, err := g.conn.ReadFromUDP(buffer)
		if err != nil {
			log.Fatal(err)
		}
		var p packet
		if json.Unmarshal(buffer[:n], &p) == nil {
			packets <- p
		}
	}
}
