// Node is one GossipSub peer on loopback, with a control port for the workload.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
)

// A node's port is one of these plus its number.
const peerPort, controlPort = 26200, 26210

func main() {
	time.AfterFunc(3*time.Minute, func() { log.Fatal("nobody stopped this node") })
	if len(os.Args) != 2 {
		log.Fatal("usage: node NUMBER")
	}
	id, ctx := must(strconv.Atoi(os.Args[1])), context.Background()
	host := newHost(id)

	// The degrees are scaled down to a network of seven, and the times to a run of ten seconds.
	pubsub.GossipSubHeartbeatInterval = 100 * time.Millisecond
	params := pubsub.DefaultGossipSubParams()
	params.Dlo, params.D, params.Dhi, params.Dscore, params.Dout, params.Dlazy = 2, 3, 4, 2, 0, 2
	params.PruneBackoff, params.UnsubscribeBackoff, params.FanoutTTL = time.Second, time.Second, time.Second
	params.SlowHeartbeatWarning = 0
	router := must(pubsub.NewGossipSub(ctx, host, pubsub.WithGossipSubParams(params)))
	topics := make(map[string]*pubsub.Topic)
	for _, name := range []string{"blocks", "votes", "news"} {
		topics[name] = must(router.Join(name))
	}

	var mu sync.Mutex
	handle := func(path string, do func(argument string) error) {
		http.HandleFunc(path+"/{argument...}", func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			if err := do(r.PathValue("argument")); err != nil {
				http.Error(w, err.Error(), http.StatusServiceUnavailable)
			}
		})
	}
	handle("/ping", func(string) error { return nil })
	handle("/connect", func(node string) error {
		_, other := identity(must(strconv.Atoi(node)))
		return host.Connect(ctx, other)
	})
	handle("/publish", func(topic string) error {
		return topics[topic].Publish(ctx, fmt.Append(nil, time.Now().UnixNano()))
	})
	subscriptions := make(map[string]*pubsub.Subscription)
	handle("/subscribe", func(topic string) error {
		if subscriptions[topic] == nil {
			subscriptions[topic] = must(topics[topic].Subscribe())
			go read(ctx, subscriptions[topic])
		}
		return nil
	})
	handle("/unsubscribe", func(topic string) error {
		if s := subscriptions[topic]; s != nil {
			s.Cancel()
			delete(subscriptions, topic)
		}
		return nil
	})
	handle("/crash", func(string) error {
		time.AfterFunc(10*time.Millisecond, func() { os.Exit(0) }) // after the reply
		return nil
	})
	check(http.ListenAndServe(fmt.Sprint("127.0.0.1:", controlPort+id), nil))
}

// read takes a subscription's messages until it is canceled.
func read(ctx context.Context, s *pubsub.Subscription) {
	for {
		if _, err := s.Next(ctx); err != nil {
			return
		}
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
