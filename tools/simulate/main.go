// Simulate writes a run of a simulated protocol as JSON Lines.
//
//	simulate ring -nodes 100 -events 1000000 > run.jsonl
//	simulate ring -nodes 100 -truths > truths.txt
package main

import (
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/cutmine/cutmine/internal/testkit/sim"
)

func main() {
	var o sim.Options
	flag.IntVar(&o.Nodes, "nodes", 5, "how many nodes have the main role")
	flag.IntVar(&o.Events, "events", 5000, "about how many events to write")
	flag.Uint64Var(&o.Seed, "seed", 1, "the seed of the scheduler")
	flag.BoolVar(&o.Bug, "bug", false, "break the first truth")
	flag.Float64Var(&o.Loss, "loss", 0, "the share of messages to lose")
	truths := flag.Bool("truths", false, "print what is known to hold, in place of a run")
	flag.Usage = usage
	if len(os.Args) < 2 || strings.HasPrefix(os.Args[1], "-") || flag.CommandLine.Parse(os.Args[2:]) != nil || flag.NArg() > 0 {
		usage()
		os.Exit(2)
	}

	p, err := sim.Lookup(os.Args[1])
	if err == nil && *truths {
		_, err = fmt.Println(strings.Join(p.Truths(o.Nodes), "\n"))
	} else if err == nil {
		err = p.Write(os.Stdout, o)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "simulate:", err)
		os.Exit(2)
	}
}

func usage() {
	fmt.Fprintln(os.Stderr, "usage: simulate PROTOCOL [flags]")
	flag.PrintDefaults()
	fmt.Fprintln(os.Stderr, "protocols:")
	for _, p := range sim.Protocols {
		fmt.Fprintf(os.Stderr, "  %-10s %s\n", p.Name, p.About)
	}
}
