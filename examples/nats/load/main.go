// Two R3 streams, a KV bucket, a durable consumer; publishes, pauses and leader step-downs.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

var deadline = time.Now().Add(60 * time.Second)

func retry(what string, f func(context.Context) error) {
	for {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		err := f(ctx)
		cancel()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			log.Fatalf("%s: %v", what, err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func main() {
	start := time.Now()
	var nc *nats.Conn
	retry("connect", func(context.Context) (err error) {
		nc, err = nats.Connect("nats://127.0.0.1:32001,nats://127.0.0.1:32002,nats://127.0.0.1:32003",
			nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond))
		return
	})
	defer nc.Close()
	js, _ := jetstream.New(nc)
	streams := []string{"ORDERS", "EVENTS"}
	for _, name := range streams {
		retry(name, func(c context.Context) error {
			_, err := js.CreateOrUpdateStream(c, jetstream.StreamConfig{Name: name, Subjects: []string{name + ".>"}, Replicas: 3})
			return err
		})
	}
	var kv jetstream.KeyValue
	retry("kv", func(c context.Context) (err error) {
		kv, err = js.CreateOrUpdateKeyValue(c, jetstream.KeyValueConfig{Bucket: "CFG", Replicas: 3})
		return
	})
	var cons jetstream.Consumer
	retry("consumer", func(c context.Context) (err error) {
		cons, err = js.CreateOrUpdateConsumer(c, "ORDERS", jetstream.ConsumerConfig{Durable: "D", AckPolicy: jetstream.AckExplicitPolicy})
		return
	})
	downs := []string{"STREAM.LEADER.STEPDOWN.ORDERS", "CONSUMER.LEADER.STEPDOWN.ORDERS.D", "STREAM.LEADER.STEPDOWN.EVENTS", "STREAM.LEADER.STEPDOWN.KV_CFG"}
	acked := 0
	for round := range 8 {
		for _, name := range streams {
			for i := range 5 + rand.Intn(10) {
				retry("publish", func(c context.Context) error {
					_, err := js.Publish(c, fmt.Sprint(name, ".", i%3), []byte("x"))
					return err
				})
			}
		}
		for i := range 1 + rand.Intn(5) {
			retry("put", func(c context.Context) error {
				_, err := kv.Put(c, fmt.Sprint("k", i), []byte(fmt.Sprint(round)))
				return err
			})
		}
		if b, err := cons.Fetch(3+rand.Intn(10), jetstream.FetchMaxWait(200*time.Millisecond)); err == nil {
			for m := range b.Messages() {
				if m.Ack() == nil {
					acked++
				}
			}
		}
		time.Sleep(450 * time.Millisecond)
		_, _ = nc.Request("$JS.API."+downs[round%len(downs)], nil, time.Second)
		time.Sleep(450 * time.Millisecond)
	}
	time.Sleep(1200 * time.Millisecond)
	log.Printf("done: %d acked in %v", acked, time.Since(start).Round(time.Millisecond))
}
