package main

import (
	"errors"
	"fmt"
	"slices"
	"testing"
)

func failures(v verdict) (sorts []string) {
	for _, c := range v.counterexamples {
		sorts = append(sorts, fmt.Sprint(c.check, ": ", c.kinds))
	}
	slices.Sort(sorts)
	return slices.Compact(sorts)
}

// fewerTokens is the mostly asynchronous design, less some of each operation's tokens.
type fewerTokens struct {
	fileSystem
	keep func(o fileOperation) []inodeID
}

func (f fewerTokens) conflict(a, b fileOperation) bool { return overlap(f.keep(a), f.keep(b)) }

// The paper's Lemma 1, and its token for files.
func TestEachTokenIsNecessary(t *testing.T) {
	for name, test := range map[string]struct {
		keep func(fileOperation) []inodeID
		want []string
	}{
		"all": {func(o fileOperation) []inodeID { return o.tokens }, nil},
		"not the source's": {
			func(o fileOperation) []inodeID { return o.tokens[min(1, len(o.tokens)):] },
			[]string{"stability: mvdir || mvdir", "stability: mvfile || mvfile"},
		},
		"not the ancestors'": {
			func(o fileOperation) []inodeID { return o.tokens[:min(2, len(o.tokens))] },
			[]string{"stability: mvdir || mvdir"},
		},
	} {
		// It takes two directories in each of two others to miss each other's destination.
		if got := failures(search(fewerTokens{fileSystem{mostlyAsync, 4, true}, test.keep})); !slices.Equal(got, test.want) {
			t.Errorf("with %s: got %q, want %q", name, got, test.want)
		}
	}
}

// An account is another design: a balance that must not be negative.
type account struct {
	tokens   bool // withdrawals take one
	careless bool // and do not look at the balance
}

type payment string

func (p payment) String() string { return string(p) }
func (p payment) kind() string   { return string(p) }

var errOverdrawn = errors.New("overdrawn")

func (account) initial() int { return 0 }

func (a account) operations(balance, _ int) []payment {
	return slices.DeleteFunc([]payment{"deposit", "double", "withdraw"}, func(p payment) bool { return a.precondition(balance, p) != nil })
}

func (account) apply(balance int, p payment) int {
	return map[payment]int{"deposit": balance + 1, "double": 2 * balance, "withdraw": balance - 1}[p]
}

func (a account) precondition(balance int, p payment) error {
	if a.careless {
		return nil
	}
	return a.invariant(a.apply(balance, p))
}

func (account) invariant(balance int) error {
	if balance < 0 {
		return errOverdrawn
	}
	return nil
}

func (a account) conflict(p, q payment) bool {
	return a.tokens && (p == q || p == "double" || q == "double")
}
func (account) equal(x, y int) bool                 { return x == y }
func (account) describe(balance int) (string, bool) { return fmt.Sprint(balance), balance <= 5 }

func TestEachCheckCanFail(t *testing.T) {
	for design, want := range map[account][]string{
		{tokens: true}:                 nil,
		{tokens: true, careless: true}: {"safety: withdraw"},
		{}: {
			"commutativity: double || deposit", "commutativity: withdraw || double", "stability: withdraw || withdraw",
		},
	} {
		if got := failures(search(design)); !slices.Equal(got, want) {
			t.Errorf("%+v: got %q, want %q", design, got, want)
		}
	}
}
