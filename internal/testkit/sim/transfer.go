package sim

import "fmt"

var transfer = Protocol{
	Name:  "transfer",
	About: "accounts pay each other; the bug forgets a debit",
	Truths: func(nodes int) []string {
		return []string{
			fmt.Sprintf("drained sum(account, .balance) == %d", nodes*openingBalance),
			"drained sum(account, .payments) == sum(account, .receipts)",
			"always forall a in account: a.balance >= 0",
		}
	},
	start: startTransfer,
}

const openingBalance = 500

type account struct {
	node
	Balance, Payments, Receipts int
}

func startTransfer(w *world) func() {
	accounts := joinAll(w, "account", func(int, string) *account { return &account{Balance: openingBalance} })
	return func() {
		payer, payee := pickTwo(w, accounts)
		amount := min(payer.Balance, 1+w.IntN(openingBalance/2))
		if amount == 0 {
			return
		}
		if !w.misbehave() {
			payer.Balance -= amount
		}
		payer.Payments++
		payer.send(payee, func() {
			payee.Balance += amount
			payee.Receipts++
		})
		payer.step()
	}
}
