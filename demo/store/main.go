// Store is a small replicated file system.
//
// Replicas keep a tree of files on disk and pass each change on to one another.
// Clients cache what they read, under callbacks as in Coda: their replica's
// promise to tell them of a change. Each is a process of its own on loopback TCP.
// They find one another through the folder that they share.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

var errUsage = errors.New(`usage: store [flags] COMMAND

  replica NAME PEER...    serve files, in step with the peers
  client NAME REPLICA     cache a replica's files

  put CLIENT FILE TEXT    write a file
  get CLIENT FILE         print a file
  ls CLIENT [DIR]         list a directory
  mkdir CLIENT DIR        make a directory
  mv CLIENT FROM TO       move a file or a directory
  rm CLIENT PATH          remove a file, or an empty directory
  use CLIENT REPLICA      drop a client's callbacks, and move it to a replica
  status CLIENT           list its cache, with a star for each callback
  resolve CLIENT          bring the replicas together after a partition
  repair CLIENT           the same, accepting what the merge rules made of conflicts

  workload NAME CLIENTS REPLICAS    act as several users; the names are comma-separated
  verify SIZE                       search all trees up to that size for unsafe operations`)

type config struct {
	dir                  string
	semantics            semantics
	caching              caching
	gossip, keepVolume   bool
	probe, timeout, lock time.Duration
}

func (c *config) addFlags(flags *flag.FlagSet) {
	flags.StringVar(&c.dir, "dir", "data", "the `folder` for files and addresses")
	choiceFlag(flags, &c.semantics, "semantics", mostlyAsync, allSemantics, "how replicas coordinate")
	choiceFlag(flags, &c.caching, "caching", volumeCallbacks, allCachings, "what a client gets callbacks on")
	flags.BoolVar(&c.gossip, "gossip", true, "have replicas ask for what they missed, without a resolve")
	flags.BoolVar(&c.keepVolume, "keep-volume", false, "a bug: a client keeps a volume's version after its callback breaks")
	flags.DurationVar(&c.probe, "probe", time.Second, "the time between probes, and between rounds of gossip")
	flags.DurationVar(&c.timeout, "timeout", 5*time.Second, "the time after which a message is lost")
	flags.DurationVar(&c.lock, "lock", 30*time.Second, "the time after which a resolution's lock runs out")
}

func choiceFlag[T ~string](flags *flag.FlagSet, p *T, name string, value T, choices []T, usage string) {
	*p = value
	flags.Func(name, fmt.Sprintf("%s: a `word` of %v (default %s)", usage, choices, value), func(s string) error {
		if *p = T(s); !slices.Contains(choices, *p) {
			return fmt.Errorf("not one of %v", choices)
		}
		return nil
	})
}

func main() {
	log.SetFlags(0)
	var cfg config
	cfg.addFlags(flag.CommandLine)
	flag.Usage = func() {
		log.Print(errUsage, "\n\n")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(cfg, flag.Args()); err != nil && !errors.Is(err, context.Canceled) {
		log.Fatal(err)
	}
}

func run(cfg config, args []string) error {
	if len(args) < 2 {
		return errUsage
	}
	if min(cfg.probe, cfg.timeout, cfg.lock) <= 0 {
		return errors.New("times must be positive")
	}
	verb, name, args := args[0], args[1], args[2:]
	if size, err := strconv.Atoi(name); verb == "verify" && err == nil && size >= 0 {
		verify(os.Stdout, size)
		return nil
	}
	if err := checkName(name); err != nil {
		return err
	}
	self := name
	if verb != "replica" && verb != "client" {
		self = fmt.Sprint("user", os.Getpid())
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	mail, err := openMailbox(cfg.dir, self, cfg.timeout)
	if err != nil {
		return err
	}
	defer mail.close()

	u := &user{ctx: ctx, mail: mail}
	switch {
	case verb == "replica":
		return runReplica(ctx, mail, cfg, args)
	case verb == "client" && len(args) == 1:
		return runClient(ctx, mail, cfg, args[0])
	case verb == "workload" && len(args) == 2:
		return runWorkload(u, name, strings.Split(args[0], ","), strings.Split(args[1], ","))
	}
	if text := u.do(name, verb, args...); text != "" {
		fmt.Println(text)
	}
	return u.err
}
