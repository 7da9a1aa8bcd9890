package main

import (
	"errors"
	"maps"
	"slices"
	"time"
)

// A claim is all the tokens that a replica wants. Each one replaces its earlier
// ones, so a claim of none is a release, and any may be sent again.
type claim struct {
	Ticket  int64 // rises, across restarts too
	Tokens  []inodeID
	Granted bool
}

// A ledger is kept by the first replica by name, the arbiter, on its disk.
type ledger struct {
	Claims map[string]claim
	Made   vector // covers every operation made under a token that was released
}

const ledgerName = "tokens"

type tokenState struct {
	ledger  ledger
	claim   claim
	after   vector    // what must be seen before the claim's tokens are used
	waiting []message // changes
}

func (r *replica) arbiter() string { return slices.Min(r.everyone()) }

func (r *replica) loadTokens() error {
	r.tokens.claim.Ticket = time.Now().UnixNano()
	r.tokens.ledger = ledger{map[string]claim{}, vector{}}
	return load(r.disk, ledgerName, &r.tokens.ledger)
}

func (r *replica) awaitTokens(m message) {
	m.Expires = time.Now().Add(r.config.timeout)
	r.tokens.waiting = append(r.tokens.waiting, m)
	r.mail.after(r.config.timeout, r.useTokens)
	r.useTokens()
}

var errNoTokens = errors.New("the tokens for this change cannot be had now")

// useTokens makes the waiting changes that it can. Each is generated anew once
// the earlier holders' operations are in, and may then need other tokens, or fail.
func (r *replica) useTokens() {
	for t := &r.tokens; len(t.waiting) > 0; t.waiting = t.waiting[1:] {
		m := t.waiting[0]
		e, needed, err := r.generate(m.Command)
		switch {
		case time.Now().After(m.Expires):
			err = errNoTokens
		case slices.ContainsFunc(needed, func(id inodeID) bool { return !slices.Contains(t.claim.Tokens, id) }):
			r.claim(needed)
			return
		case !t.claim.Granted || !r.seen.covers(t.after):
			if needed != nil {
				return
			}
		}
		r.finish(m, e, err)
		r.claim(nil)
	}
}

func (r *replica) claim(tokens []inodeID) {
	r.tokens.claim = claim{Ticket: r.tokens.claim.Ticket + 1, Tokens: tokens}
	r.sendClaim()
}

func (r *replica) sendClaim() {
	r.mail.send(r.arbiter(), message{Kind: wantTokens, Claim: r.tokens.claim, Vector: r.seen})
}

func (r *replica) receiveTokens(m message) {
	if m.Claim.Ticket == r.tokens.claim.Ticket {
		r.tokens.claim, r.tokens.after = m.Claim, m.Vector
		r.useTokens()
	}
}

// arbitrate takes a claim, and grants each whose tokens are all free.
func (r *replica) arbitrate(m message) {
	l := r.tokens.ledger
	if old := l.Claims[m.From]; m.Claim.Ticket <= old.Ticket {
		if old.Granted { // the news may have been lost
			r.mail.send(m.From, message{Kind: giveTokens, Claim: old, Vector: l.Made})
		}
		return
	} else if old.Granted {
		l.Made.add(m.Vector)
	}
	l.Claims[m.From] = m.Claim

	var granted []string
	for _, who := range slices.Sorted(maps.Keys(l.Claims)) {
		if c := l.Claims[who]; c.Tokens != nil && !c.Granted && !l.holds(c.Tokens) {
			c.Granted = true
			l.Claims[who], granted = c, append(granted, who)
		}
	}
	if r.must(save(r.disk, ledgerName, l)) == nil {
		for _, who := range granted {
			r.mail.send(who, message{Kind: giveTokens, Claim: l.Claims[who], Vector: l.Made})
		}
	}
}

func (l ledger) holds(tokens []inodeID) bool {
	for _, c := range l.Claims {
		if c.Granted && overlap(c.Tokens, tokens) {
			return true
		}
	}
	return false
}
