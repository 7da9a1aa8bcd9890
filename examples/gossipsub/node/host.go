package main

import (
	"bytes"
	"crypto/ed25519"
	"fmt"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	basichost "github.com/libp2p/go-libp2p/p2p/host/basic"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	"github.com/multiformats/go-multiaddr"
)

// identity returns a node's key and address. Both follow from its number, so the nodes need no discovery.
func identity(node int) (crypto.PrivKey, peer.AddrInfo) {
	seed := bytes.Repeat([]byte{byte(node)}, ed25519.SeedSize)
	key := must(crypto.UnmarshalEd25519PrivateKey(ed25519.NewKeyFromSeed(seed)))
	address := must(multiaddr.NewMultiaddr(fmt.Sprint("/ip4/127.0.0.1/tcp/", peerPort+node)))
	return key, peer.AddrInfo{ID: must(peer.IDFromPrivateKey(key)), Addrs: []multiaddr.Multiaddr{address}}
}

// newHost assembles a host that speaks only TCP. libp2p.New would compile QUIC and WebRTC too.
func newHost(node int) host.Host {
	key, self := identity(node)
	peers, bus := must(pstoremem.NewPeerstore()), eventbus.NewBus()
	check(peers.AddPrivKey(self.ID, key))
	network := must(swarm.NewSwarm(self.ID, peers, bus))
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: yamux.DefaultTransport}}
	security := []sec.SecureTransport{must(noise.New(noise.ID, key, muxers))}
	upgrade := must(upgrader.New(security, muxers, nil, nil, nil))
	check(network.AddTransport(must(tcp.NewTCPTransport(upgrade, nil, nil, tcp.DisableReuseport()))))
	h := must(basichost.NewHost(network, &basichost.HostOpts{EventBus: bus}))
	check(network.Listen(self.Addrs...))
	h.Start()
	return h
}
