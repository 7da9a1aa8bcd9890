// Follower takes the message in its argument.
package main

import (
	"encoding/json"
	"os"

	"github.com/cutmine/cutmine/instrument/testdata/usage/wire"
)

type entry struct {
	term int
	prev *entry
}

type follower struct {
	seen int
	log  map[int]*entry
}

func main() {
	f := &follower{log: map[int]*entry{}}
	var m wire.Append
	json.Unmarshal([]byte(os.Args[1]), &m)
	if f.seen == 0 || m.Term > f.seen {
		f.seen = m.Term
	}
	f.log[m.Index] = &entry{term: f.seen}
}
