package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"time"
)

// ask makes one request of a client and prints the answer.
func ask(ctx context.Context, mail *mailbox, client string, request message) error {
	request.User = mail.name
	mail.send(client, request)
	f, err := await(ctx, mail)
	if f.Text != "" {
		fmt.Println(f.Text)
	}
	return err
}

var errRefused = errors.New("refused")

// await returns the next answer.
func await(ctx context.Context, mail *mailbox) (file, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	m, err := mail.receive(ctx)
	if err != nil {
		return file{}, fmt.Errorf("no answer: %w", err)
	}
	if m.Error != "" {
		return file{}, fmt.Errorf("%w: %s", errRefused, m.Error)
	}
	return m.File, nil
}

// runWorkload works like a few people who share some files. In each round all
// the clients get a request at once, and then there is a moment's quiet.
func runWorkload(ctx context.Context, mail *mailbox, clients, replicas []string) error {
	const duration, quiet = 4 * time.Second, 10 * time.Millisecond
	names := []string{"notes", "plan", "recipes", "todo"}

	round := 0
	for start := time.Now(); time.Since(start) < duration; round++ {
		for _, client := range clients {
			request := message{Kind: get, User: mail.name, File: file{Name: pick(names)}}
			switch dice := rand.N(10); {
			case dice < 2:
				request.Kind, request.File.Text = put, fmt.Sprint(client, " was here in round ", round)
			case dice < 3:
				request.Kind, request.Replica = use, pick(replicas)
			}
			mail.send(client, request)
		}
		for range clients {
			// Early reads are of files that nobody has written yet.
			if _, err := await(ctx, mail); err != nil && !errors.Is(err, errRefused) {
				return err
			}
		}
		time.Sleep(quiet)
	}
	log.Printf("%d requests answered", round*len(clients))
	return nil
}

func pick(choices []string) string { return choices[rand.N(len(choices))] }
