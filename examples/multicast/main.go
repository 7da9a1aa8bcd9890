// Multicast is one site of a token ring that delivers everyone's messages to
// everyone, in one order, over UDP. It follows Callahan and Montgomery, "An
// approach to verification and validation of a reliable multicasting protocol".
//
//	multicast -id N [-leave N] [-bug NAME] [ADDRESS...]
//
// Each site makes up messages of its own. Two faults that the paper reports can
// be switched on.
package main

import (
	"flag"
	"fmt"
	"log"
	"time"
)

var (
	id       = flag.Int("id", 0, "this site's place among the addresses, from 0; site 0 begins with the token")
	leave    = flag.Int("leave", 0, "leave the ring after delivering this `many` messages")
	duration = flag.Duration("for", time.Minute, "stop after this long")
	bug      = flag.String("bug", "", "switch on a fault: "+livelock+" or "+timestamps)
)

const (
	livelock   = "livelock"   // a site that is getting packets never notices that it has them all
	timestamps = "timestamps" // a site that is leaving counts timestamps, and not acknowledgements
)

const (
	alarmPeriod   = 10 * time.Millisecond
	messagePeriod = 25 * time.Millisecond
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	addresses := flag.Args()
	if len(addresses) == 0 {
		addresses = []string{"127.0.0.1:24601", "127.0.0.1:24602", "127.0.0.1:24603", "127.0.0.1:24604"}
	}
	if *id < 0 || *id >= len(addresses) {
		log.Fatalf("-id must be from 0 to %d", len(addresses)-1)
	}
	if *bug != "" && *bug != livelock && *bug != timestamps {
		log.Fatalf("-bug takes %s or %s", livelock, timestamps)
	}
	g, err := joinGroup(addresses, *id)
	if err != nil {
		log.Fatal(err)
	}
	s := newSite(g, *id, len(addresses))
	serve(s)
	log.Printf("delivered %d messages", len(s.delivered))
}

// serve hands a site its packets and alarms, one at a time.
func serve(s *site) {
	packets := make(chan packet)
	go s.group.receive(packets)
	alarms, ideas, end := time.Tick(alarmPeriod), time.Tick(messagePeriod), time.After(*duration)
	for {
		select {
		case p := <-packets:
			s.onPacket(p)
		case <-alarms:
			s.onAlarm()
		case <-ideas:
			if s.mode != Leaving && s.mode != Left {
				s.say(fmt.Sprintf("%d/%d", s.id, s.sent+1))
			}
		case <-end:
			return
		}
	}
}
