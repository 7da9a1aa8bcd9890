package main

import (
	"context"
	"errors"
	"fmt"
	"path"
	"unicode/utf8"
)

// request turns a command line into a message for a client. The store's paths
// start at its own root, whatever they look like.
func request(verb string, args []string) (message, error) {
	rooted := func(i int) string { return path.Clean("/" + args[i]) }
	for _, arg := range args {
		if !utf8.ValidString(arg) {
			return message{}, fmt.Errorf("%q is not UTF-8", arg)
		}
	}
	switch n := len(args); {
	case verb == "put" && n == 2:
		return message{Kind: change, Command: command{Verb: verb, Path: rooted(0), Text: args[1]}}, nil
	case verb == "mv" && n == 2:
		return message{Kind: change, Command: command{Verb: verb, Path: rooted(0), To: rooted(1)}}, nil
	case (verb == "mkdir" || verb == "rm") && n == 1:
		return message{Kind: change, Command: command{Verb: verb, Path: rooted(0)}}, nil
	case verb == "get" && n == 1:
		return message{Kind: get, Command: command{Path: rooted(0)}}, nil
	case verb == "ls" && n <= 1:
		args = append(args, "")
		return message{Kind: list, Command: command{Path: rooted(0)}}, nil
	case verb == "use" && n == 1:
		return message{Kind: use, Replica: args[0]}, nil
	case verb == "status" && n == 0:
		return message{Kind: status}, nil
	case (verb == "resolve" || verb == "repair") && n == 0:
		return message{Kind: resolve, Force: verb == "repair"}, nil
	}
	return message{}, errUsage
}

// A user asks things of clients. After a failure it asks no more.
type user struct {
	ctx     context.Context
	mail    *mailbox
	caching caching // for its reads, or "" for each client's own
	err     error
}

var errRefused = errors.New("refused")

// start sends a request, whose answer await returns.
func (u *user) start(client, verb string, args ...string) {
	m, err := request(verb, args)
	if u.check(err); u.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(u.ctx, patience)
	defer cancel()
	if u.check(u.mail.connect(ctx, client)); u.err == nil {
		m.User, m.Caching = u.mail.name, u.caching
		u.mail.send(client, m)
	}
}

// await returns the next answer. A refusal is no failure.
func (u *user) await() (text string, refusal error) {
	if u.err != nil {
		return "", nil
	}
	ctx, cancel := context.WithTimeoutCause(u.ctx, patience, errors.New("no answer"))
	defer cancel()
	m, err := u.mail.receive(ctx)
	if u.check(err); m.Error != "" {
		return "", fmt.Errorf("%w: %s", errRefused, m.Error)
	}
	return m.File.Text, nil
}

func (u *user) try(client, verb string, args ...string) (text string, refusal error) {
	u.start(client, verb, args...)
	return u.await()
}

// do is try, for a request that must not be refused.
func (u *user) do(client, verb string, args ...string) string {
	text, refusal := u.try(client, verb, args...)
	u.check(refusal)
	return text
}

func (u *user) check(err error) {
	if u.err == nil {
		u.err = err
	}
}
