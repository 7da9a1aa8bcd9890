package fixture

import (
	"encoding/json"
	"fmt"
	"sync"
)

type message struct {
	Kind    int
	Ballot  struct{ Round int }
	Payload []byte
	Next    *message
}

type counter int

func (c *counter) add() { *c++ }

type node struct{ term int }

func (n *node) scopes(early int, unsliced bool, inbox chan int) {
	//@dump // want node_scopes_23: early
	late := 1
	if early := "shadow"; late > 0 { //@dump inner // want inner: late early
		_ = early
	}
	select {
	case item := <-inbox:
		twice := 2 * item
		_ = twice
		// @track // want tracked: early late item twice
	default:
		//@dump empty // want empty: early late
	}
}

func sharing(in *json.Decoder, passed map[int]bool, pointer *message) {
	var decoded, lent message
	_ = in.Decode(&decoded)
	sharing(in, nil, &lent)

	var byMethod counter
	byMethod.add()

	var locked struct {
		sync.Mutex
		n int
	}
	locked.Lock()

	votes, given := map[int]bool{}, map[int]bool{}
	votes[1] = true
	fmt.Println(votes)
	sharing(in, given, nil)

	var log, aliased []int
	log = append(log, aliased...)
	window := aliased[1:]
	_ = window

	fixed, ours, theirs := 1, 2, 3
	ours++
	go func(own int) {
		theirs = fixed + ours
		//@dump closure // want closure: fixed own
	}(theirs)
	//@dump outside // want outside: decoded.Kind decoded.Ballot.Round votes log fixed ours
}

func loops(list []int) (total int) {
	for _, item := range list {
		go func() {
			//@dump captured // want captured:
		}()
		total += item
		//@dump round // want round: total item
	}
	return total
}
