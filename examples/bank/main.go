// Bank is one of several processes that trade a fixed stock over net/rpc.
//
//	cutmine run --procfile examples/bank/Procfile
//
// A debit comes before its message and the credit after it, so the balances add
// up only when every bank has finished reacting: the invariant is "settled".
package main

import (
	"log"
	"math/rand/v2"
	"net"
	"net/rpc"
	"os"
	"sync"
	"time"
)

const (
	opening = 1000 // each bank's balance at the start
	tellers = 3    // goroutines that pay each other bank
)

// A bank holds one process's share of the stock.
type bank struct {
	mu      sync.Mutex
	balance int
}

// Deposit takes a payment from another bank.
func (b *bank) Deposit(amount int, _ *struct{}) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.balance += amount
	return nil
}

// withdraw takes out as much of amount as there is.
func (b *bank) withdraw(amount int) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	amount = min(amount, b.balance)
	b.balance -= amount
	return amount
}

// pay makes payments to a peer until it is gone.
func (b *bank) pay(peer *rpc.Client) {
	for peer.Call("Bank.Deposit", b.withdraw(1+rand.N(100)), nil) == nil {
		time.Sleep(rand.N(40 * time.Millisecond))
	}
}

// dial waits for a peer, which may not have started yet.
func dial(address string) *rpc.Client {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		peer, err := rpc.Dial("tcp", address)
		if err == nil {
			return peer
		}
		if time.Since(start) > time.Minute {
			log.Fatal(err)
		}
	}
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: bank ADDRESS PEER...")
	}
	b := &bank{balance: opening}
	if err := rpc.RegisterName("Bank", b); err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	go rpc.Accept(listener)

	var wg sync.WaitGroup
	for _, address := range os.Args[2:] {
		peer := dial(address)
		for range tellers {
			wg.Go(func() { b.pay(peer) })
		}
	}
	wg.Wait()
}
