// Alertmanager's gossiped state, wired as cmd/alertmanager does, on loopback.
package main

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/prometheus/alertmanager/cluster"
	"github.com/prometheus/alertmanager/nflog"
	"github.com/prometheus/alertmanager/nflog/nflogpb"
	"github.com/prometheus/alertmanager/silence"
	pb "github.com/prometheus/alertmanager/silence/silencepb"
	"github.com/prometheus/client_golang/prometheus"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	id, _ := strconv.Atoi(os.Args[1])
	time.AfterFunc(90*time.Second, func() { os.Exit(1) })
	const ms = time.Millisecond
	l, reg, ctx := slog.New(slog.DiscardHandler), prometheus.NewRegistry(), context.Background()
	addr := fmt.Sprint("127.0.0.1:", 21499+2*id)
	p := must(cluster.Create(l, reg, addr, addr, []string{"127.0.0.1:21501", "127.0.0.1:21503", "127.0.0.1:21505"}, false,
		700*ms, 30*ms, 200*ms, time.Second, 50*ms, 100*ms, nil, false, "", "n"+os.Args[1]))
	s := must(silence.New(silence.Options{Retention: time.Hour, Logger: l, Metrics: reg}))
	s.SetBroadcast(p.AddState("sil", s, reg).Broadcast)
	n := must(nflog.New(nflog.Options{Retention: time.Hour, Logger: l, Metrics: reg}))
	n.SetBroadcast(p.AddState("nfl", n, reg).Broadcast)
	_ = p.Join(300*ms, time.Hour)

	exit := func() { time.AfterFunc(20*ms, func() { os.Exit(0) }) }
	http.HandleFunc("/pid", func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, os.Getpid()) })
	http.HandleFunc("/new", func(w http.ResponseWriter, r *http.Request) {
		x := &pb.Silence{Comment: r.FormValue("v"), EndsAt: timestamppb.New(time.Now().Add(time.Hour)),
			MatcherSets: []*pb.MatcherSet{{Matchers: []*pb.Matcher{{Name: "job", Pattern: r.FormValue("v")}}}}}
		if err := s.Set(ctx, x); err != nil {
			log.Fatal(err)
		}
		fmt.Fprint(w, x.Id)
	})
	http.HandleFunc("/edit", func(w http.ResponseWriter, r *http.Request) {
		if x, err := s.QueryOne(ctx, silence.QIDs(r.FormValue("id")), silence.QState(silence.SilenceStateActive)); err == nil {
			x = proto.Clone(x).(*pb.Silence)
			x.Comment = r.FormValue("v")
			_ = s.Set(ctx, x)
		}
	})
	http.HandleFunc("/expire", func(w http.ResponseWriter, r *http.Request) { _ = s.Expire(ctx, r.FormValue("id")) })
	http.HandleFunc("/notify", func(w http.ResponseWriter, r *http.Request) {
		v, _ := strconv.ParseUint(r.FormValue("v"), 10, 64)
		_ = n.Log(&nflogpb.Receiver{GroupName: "ops", Integration: "mail"}, r.FormValue("g"), []uint64{v}, nil, nil, nil, 0)
	})
	http.HandleFunc("/dump", func(w http.ResponseWriter, r *http.Request) {
		xs, _, _ := s.Query(ctx, silence.QIDs(r.FormValue("id")))
		for _, x := range xs {
			fmt.Fprint(w, x.Comment, x.EndsAt.AsTime())
		}
	})
	http.HandleFunc("/leave", func(w http.ResponseWriter, r *http.Request) { _ = p.Leave(time.Second); exit() })
	http.HandleFunc("/crash", func(w http.ResponseWriter, r *http.Request) { exit() })
	log.Fatal(http.ListenAndServe(fmt.Sprint("127.0.0.1:", 21509+2*id), nil))
}
