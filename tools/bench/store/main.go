// Store is a program for the benchmarks to record. A primary makes random writes, five for
// each key, and streams them to two replicas. Its flags choose the size and shape of the state.
package main

import (
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"time"
)

var (
	shape   = flag.String("shape", "table", "table, nested, sets, queue or pointers")
	keys    = flag.Int("keys", 2000, "how many keys there are")
	number  = flag.Int("replica", 0, "be the replica of this number, from 1")
	primary = flag.String("primary", "", "the address of a replica's primary")
	slip    = flag.String("slip", "", "go on slowly, then let the revision fall, create this `file`, and wait")
)

const nodes, writesPerKey = 3, 5

// A Write is what the primary sends.
type Write struct {
	Rev, Slot int
	Key, Text string
}

func main() {
	flag.Parse()
	state, err := newState(*shape)
	if err == nil && *number > 0 {
		err = follow(state)
	} else if err == nil {
		err = lead(state)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func follow(s state) error {
	conn, err := net.Dial("tcp", *primary)
	if err != nil {
		return err
	}
	in, out := gob.NewDecoder(conn), gob.NewEncoder(conn)
	for {
		var w Write
		if err := in.Decode(&w); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		s.apply(w)
		if err := out.Encode(w.Rev); err != nil {
			return err
		}
	}
}

// A replica is the primary's connection to one.
type replica struct {
	in  *gob.Decoder
	out *gob.Encoder
}

func lead(s state) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	var replicas []replica
	for n := 1; n < nodes; n++ {
		child := exec.Command(os.Args[0], append(os.Args[1:], fmt.Sprint("-replica=", n), "-primary="+listener.Addr().String())...)
		if err := child.Start(); err != nil {
			return err
		}
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		defer func() { _, _ = conn.Close(), child.Wait() }()
		replicas = append(replicas, replica{gob.NewDecoder(conn), gob.NewEncoder(conn)})
	}
	random, writes := rand.New(rand.NewPCG(1, 0)), writesPerKey**keys
	write := func(rev int) error {
		slot := random.IntN(*keys)
		w := Write{rev, slot, fmt.Sprint("key", slot), fmt.Sprint(random.Int64())}
		s.apply(w)
		return replicate(w, replicas)
	}
	for rev := 1; rev <= writes; rev++ {
		if err := write(rev); err != nil {
			return err
		}
		const pauses = 50 // in which the nodes are at rest together
		if rev%max(writes/pauses, 1) == 0 {
			time.Sleep(10 * time.Millisecond)
		}
	}
	if *slip == "" {
		return nil
	}
	return slipLater(write, writes)
}

// slipLater makes a hundred writes a second, so that a live check can catch up, and then a wrong one.
func slipLater(write func(rev int) error, last int) error {
	const writes, pause, wait = 1500, 10 * time.Millisecond, time.Minute
	for rev := last + 1; rev <= last+writes; rev++ {
		if err := write(rev); err != nil {
			return err
		}
		time.Sleep(pause)
	}
	if err := errors.Join(write(0), os.WriteFile(*slip, nil, 0o600)); err != nil {
		return err
	}
	time.Sleep(wait)
	return errors.New("nothing stopped the run")
}

func replicate(w Write, replicas []replica) (err error) {
	for _, r := range replicas {
		err = errors.Join(err, r.out.Encode(w))
	}
	for _, r := range replicas {
		err = errors.Join(err, r.in.Decode(new(int)))
	}
	return err
}
