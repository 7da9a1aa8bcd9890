// Node is one LiteFS store on loopback, with a control port for the workload.
package main

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/superfly/litefs"
	litehttp "github.com/superfly/litefs/http"
)

// A node's port is one of these plus its number.
const replicationPort, controlPort = 26100, 26110

const candidates = 3

var fatal = log.New(os.Stderr, "", 0).Fatal

func main() {
	time.AfterFunc(3*time.Minute, func() { fatal("nobody stopped this node") })
	if len(os.Args) != 3 {
		fatal("usage: node NUMBER FOLDER")
	}
	id, err := strconv.Atoi(os.Args[1])
	check(err)
	log.SetOutput(io.Discard) // LiteFS logs each change of role

	store := litefs.NewStore(os.Args[2], id <= candidates)
	store.Client, store.Leaser = litehttp.NewClient(), leaser(address(replicationPort+id))
	store.ReconnectDelay, store.DemoteDelay = 100*time.Millisecond, 400*time.Millisecond
	// A node that is away for longer than this needs a snapshot.
	store.Retention, store.RetentionMonitorInterval = 500*time.Millisecond, 250*time.Millisecond
	server := litehttp.NewServer(store, address(replicationPort+id))
	server.SnapshotTimeout = 10 * time.Second
	check(server.Listen())
	check(store.Open())
	server.Serve()
	<-store.ReadyCh()

	http.HandleFunc("/write", func(w http.ResponseWriter, r *http.Request) {
		if err := write(r.Context(), store, r.FormValue("db")); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	})
	http.HandleFunc("/positions", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, store.PosMap()) })
	http.HandleFunc("/primary", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, store.IsPrimary()) })
	http.HandleFunc("/demote", func(http.ResponseWriter, *http.Request) { store.Demote() })
	http.HandleFunc("/crash", func(http.ResponseWriter, *http.Request) {
		time.AfterFunc(10*time.Millisecond, func() { os.Exit(0) }) // after the reply
	})
	check(http.ListenAndServe(address(controlPort+id), nil))
}

func address(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func check(err error) {
	if err != nil {
		fatal(err)
	}
}
