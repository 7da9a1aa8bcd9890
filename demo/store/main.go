// Store is a small replicated file store.
//
// Replicas keep the files on disk and pass each write on to one another.
// Clients cache what they read, under a callback as in Coda: their replica's
// promise to tell them when any file changes. Each is a process of its own on
// loopback TCP. They find one another through the folder that they share.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"
)

const usage = `usage: store [-dir FOLDER] COMMAND

  replica NAME PEER...         serve files, in step with the peers
  client NAME REPLICA          cache a replica's files
  put CLIENT FILE TEXT         write a file
  get CLIENT FILE              print a file
  use CLIENT REPLICA           move a client to another replica
  workload CLIENTS REPLICAS    do all three at random; the names are comma-separated`

func main() {
	log.SetFlags(0)
	dir := flag.String("dir", "data", "the `folder` for files and addresses")
	flag.Usage = func() { log.Print(usage) }
	flag.Parse()
	if err := run(*dir, flag.Args()); err != nil && !errors.Is(err, context.Canceled) {
		log.Fatal(err)
	}
}

func run(dir string, args []string) error {
	if len(args) < 3 {
		return errors.New(usage)
	}
	command, args := args[0], args[1:]
	name := fmt.Sprint("user", os.Getpid())
	if command == "replica" || command == "client" {
		name = args[0]
	}
	if err := checkName(name); err != nil {
		return err
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	mail, err := openMailbox(dir, name)
	if err != nil {
		return err
	}
	defer mail.close()

	switch {
	case command == "replica":
		return runReplica(ctx, mail, dir, name, args[1:])
	case command == "client" && len(args) == 2:
		return runClient(ctx, mail, name, args[1])
	case command == "put" && len(args) == 3:
		return ask(ctx, mail, args[0], message{Kind: put, File: file{Name: args[1], Text: args[2]}})
	case command == "get" && len(args) == 2:
		return ask(ctx, mail, args[0], message{Kind: get, File: file{Name: args[1]}})
	case command == "use" && len(args) == 2:
		return ask(ctx, mail, args[0], message{Kind: use, Replica: args[1]})
	case command == "workload" && len(args) == 2:
		return runWorkload(ctx, mail, strings.Split(args[0], ","), strings.Split(args[1], ","))
	}
	return errors.New(usage)
}
