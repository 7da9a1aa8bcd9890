// Leader prints one message.
package main

import (
	"encoding/json"
	"os"

	"github.com/cutmine/cutmine/instrument/testdata/usage/wire"
)

type leader struct {
	term, last int
}

func main() {
	l := &leader{term: 2}
	l.last++
	json.NewEncoder(os.Stdout).Encode(wire.Append{Term: l.term, Index: l.last})
}
