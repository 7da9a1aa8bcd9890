// Groupcache starts some peers as processes, and asks each of them for every key.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"time"

	"github.com/golang/groupcache"
)

var (
	nodes = flag.Int("nodes", 4, "how many peers to start")
	keys  = flag.Int("keys", 2000, "how many keys to ask for")
	peer  = flag.Int("peer", 0, "be the peer of this number, from 1")
)

func address(peer int) string { return fmt.Sprint("127.0.0.1:", 24400+peer) }

func main() {
	flag.Parse()
	run := drive
	if *peer > 0 {
		run = serve
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func serve() error {
	var urls []string
	for n := range *nodes {
		urls = append(urls, "http://"+address(n+1))
	}
	pool := groupcache.NewHTTPPool(urls[*peer-1])
	transport := &http.Transport{ResponseHeaderTimeout: time.Second, DialContext: (&net.Dialer{Timeout: time.Second}).DialContext}
	pool.Transport = func(context.Context) http.RoundTripper { return transport }
	pool.Set(urls...)
	group := groupcache.NewGroup("values", 64<<20, groupcache.GetterFunc(func(_ context.Context, key string, to groupcache.Sink) error {
		return to.SetString("the value of " + key)
	}))
	http.HandleFunc("/get/{key}", func(w http.ResponseWriter, r *http.Request) {
		if err := group.Get(r.Context(), r.PathValue("key"), groupcache.StringSink(new(string))); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	return http.ListenAndServe(address(*peer), nil)
}

func drive() error {
	for n := 1; n <= *nodes; n++ {
		cmd := exec.Command(os.Args[0], fmt.Sprint("-nodes=", *nodes), fmt.Sprint("-peer=", n))
		if err := cmd.Start(); err != nil {
			return err
		}
		defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
		for try := 0; get(n, "/") != nil && try < 500; try++ {
			time.Sleep(10 * time.Millisecond)
		}
	}
	for _, i := range rand.Perm(*keys * *nodes) {
		if err := get(i%*nodes+1, fmt.Sprint("/get/key", i / *nodes)); err != nil {
			return err
		}
	}
	return nil
}

func get(peer int, path string) error {
	response, err := http.Get("http://" + address(peer) + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	return err
}
