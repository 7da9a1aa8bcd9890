// Kademlia starts a private DHT of libp2p hosts, as processes on loopback, and
// has each look up the same keys. It has no bootstrap peers and no discovery.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"log"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"

	"github.com/libp2p/go-libp2p"
	dht "github.com/libp2p/go-libp2p-kad-dht"
	kbucket "github.com/libp2p/go-libp2p-kbucket"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/routing"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
)

var (
	nodes  = flag.Int("nodes", 24, "how many hosts to start")
	keys   = flag.Int("keys", 40, "how many keys each looks up")
	isHost = flag.Bool("host", false, "be a host, and follow the orders on standard input")
)

// Kademlia's k and α. With a smaller k the tables stay under ten peers, and the
// library never stops trying to fill them.
const bucketSize, concurrency = 6, 1

// A node holds what the library does not keep: the results of its lookups.
type node struct {
	closest  map[string]uint32 // by key: the first bits of the least distance to a host
	messages int               // of the latest lookup
	bound    int               // α requests for each bit that tells the hosts apart, and one to each of the k closest
}

func main() {
	flag.Parse()
	run := drive
	if *isHost {
		run = serve
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

// serve prints the host's address, and answers each order with it.
func serve() error {
	host, err := libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"), libp2p.Transport(tcp.NewTCPTransport), libp2p.DisableRelay())
	if err != nil {
		return err
	}
	table, err := dht.New(host, dht.Mode(dht.ModeServer), dht.ProtocolPrefix("/example"), dht.BootstrapPeers(),
		dht.DisableAutoRefresh(), dht.BucketSize(bucketSize), dht.Concurrency(concurrency))
	if err != nil {
		return err
	}
	n := &node{closest: map[string]uint32{}, bound: concurrency*bits.Len(uint(*nodes-1)) + bucketSize}
	for verb, operand := "", ""; err == nil; {
		fmt.Printf("%s/p2p/%s\n", host.Addrs()[0], host.ID())
		if _, err := fmt.Scan(&verb, &operand); err != nil {
			return nil
		}
		switch verb {
		case "connect":
			var other *peer.AddrInfo
			if other, err = peer.AddrInfoFromString(operand); err == nil {
				err = host.Connect(context.Background(), *other)
			}
		case "find":
			err = n.find(table, operand)
		}
	}
	return err
}

func (n *node) find(table *dht.IpfsDHT, key string) error {
	ctx, cancel := context.WithCancel(context.Background())
	ctx, events := routing.RegisterForQueryEvents(ctx)
	var found []peer.ID
	var err error
	go func() {
		defer cancel()
		found, err = table.GetClosestPeers(ctx, key)
	}()
	messages := 0
	for event := range events {
		if event.Type == routing.SendingQuery {
			messages++
		}
	}
	target := kbucket.ConvertKey(key)
	closest := kbucket.ConvertPeerID(kbucket.SortClosestPeers(append(found, table.PeerID()), target)[0])
	n.closest[key], n.messages = binary.BigEndian.Uint32(closest)^binary.BigEndian.Uint32(target), messages
	return err
}

// A process is a host, as the driver sees it.
type process struct {
	orders  io.Writer
	answers *bufio.Scanner
}

func (p process) order(verb, operand string) error {
	if _, err := fmt.Fprintln(p.orders, verb, operand); err != nil || !p.answers.Scan() {
		return fmt.Errorf("a host failed to %s %s", verb, operand)
	}
	return nil
}

// drive introduces each host to all before it, of which its table keeps k to a bucket.
func drive() error {
	var hosts []process
	var addresses []string
	for range *nodes {
		cmd := exec.Command(os.Args[0], "-host", fmt.Sprint("-nodes=", *nodes))
		cmd.Stderr = os.Stderr
		orders, _ := cmd.StdinPipe() // Start reports the lack of descriptors too
		answers, _ := cmd.StdoutPipe()
		if err := cmd.Start(); err != nil {
			return err
		}
		defer func() { _, _ = orders.Close(), cmd.Wait() }()
		p := process{orders, bufio.NewScanner(answers)}
		p.answers.Scan()
		for _, address := range addresses {
			if err := p.order("connect", address); err != nil {
				return err
			}
		}
		hosts, addresses = append(hosts, p), append(addresses, p.answers.Text())
	}
	for _, i := range rand.Perm(*keys * *nodes) {
		if err := hosts[i%*nodes].order("find", fmt.Sprint("key", i / *nodes)); err != nil {
			return err
		}
	}
	return nil
}
