// Node is one BitTorrent client on loopback, with a control port for the workload.
// It has no tracker, DHT or other discovery, and dials only the peers that it is told to.
package main

import (
	"bytes"
	"fmt"
	"log"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/anacrolix/generics"
	"github.com/anacrolix/torrent"
	"github.com/anacrolix/torrent/bencode"
	"github.com/anacrolix/torrent/metainfo"
	"github.com/anacrolix/torrent/storage"
	"golang.org/x/time/rate"
)

// A node's port is one of these plus its number.
const peerPort, controlPort = 26300, 26310

const (
	seeder            = 1
	fileName          = "data"
	pieces, pieceSize = 40, 32 << 10
	uploadRate        = 350 << 10 // bytes a second, so that the file takes some seconds to spread
)

func main() {
	time.AfterFunc(3*time.Minute, func() { log.Fatal("nobody stopped this node") })
	if len(os.Args) != 3 {
		log.Fatal("usage: node NUMBER FOLDER")
	}
	id, folder := must(strconv.Atoi(os.Args[1])), os.Args[2]
	data := make([]byte, pieces*pieceSize)
	must(rand.NewChaCha8([32]byte{}).Read(data)) // the same on every node
	if id == seeder {
		check(os.WriteFile(filepath.Join(folder, fileName), data, 0o600))
	}
	info := metainfo.Info{Name: fileName, Length: int64(len(data)), PieceLength: pieceSize}
	info.Pieces = must(metainfo.GeneratePieces(bytes.NewReader(data), pieceSize, nil))
	client := must(torrent.NewClient(config(id, folder)))
	t := must(client.AddTorrent(&metainfo.MetaInfo{InfoBytes: must(bencode.Marshal(info))}))
	t.DownloadAll()

	for path, do := range map[string]func(){
		"/ping":            func() {},
		"/download/pause":  t.DisallowDataDownload,
		"/download/resume": t.AllowDataDownload,
		"/upload/pause":    t.DisallowDataUpload,
		"/upload/resume":   t.AllowDataUpload,
		"/crash":           func() { time.AfterFunc(10*time.Millisecond, func() { os.Exit(0) }) }, // after the reply
	} {
		http.HandleFunc(path, func(http.ResponseWriter, *http.Request) { do() })
	}
	http.HandleFunc("/dial/{node}", func(_ http.ResponseWriter, r *http.Request) {
		other := address(peerPort + must(strconv.Atoi(r.PathValue("node"))))
		t.AddPeers([]torrent.PeerInfo{{Addr: torrent.StringAddr(other)}})
	})
	http.HandleFunc("/complete", func(w http.ResponseWriter, _ *http.Request) {
		if !t.Complete().Bool() {
			http.Error(w, "pieces are missing", http.StatusServiceUnavailable)
		}
	})
	check(http.ListenAndServe(address(controlPort+id), nil))
}

func config(id int, folder string) *torrent.ClientConfig {
	c := torrent.NewDefaultClientConfig().SetListenAddr(address(peerPort + id))
	c.NoDHT, c.DisableTrackers, c.DisablePEX, c.NoDefaultPortForwarding = true, true, true, true
	c.DisableWebtorrent, c.DisableWebseeds, c.DisableUTP, c.DisableIPv6 = true, true, true, true
	c.Seed, c.DropMutuallyCompletePeers = true, false
	c.UploadRateLimiter = rate.NewLimiter(uploadRate, pieceSize)
	c.Slogger = slog.New(slog.DiscardHandler)
	c.DefaultStorage = storage.NewFileOpts(storage.NewFileClientOpts{
		ClientBaseDir:   folder,
		PieceCompletion: storage.NewMapPieceCompletion(), // so a node that starts checks what it has
		UsePartFiles:    generics.Some(false),
		Logger:          c.Slogger,
	})
	return c
}

func address(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
