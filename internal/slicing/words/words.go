// Package words holds all that slicing knows about names.
//
// Dependences say which variables meet the network, but a timeout meets it as surely
// as a term does, and only the name tells them apart. A name is split into its words,
// so electionTimeout ends in "timeout", and the words are looked up in a [Set]. They
// are those of Go programs in general, and none belongs to one protocol.
package words

import (
	"slices"
	"strings"
	"unicode"
)

// A Set is a set of lower-case words.
type Set map[string]bool

func setOf(list string) Set {
	v := make(Set)
	for word := range strings.FieldsSeq(list) {
		v[word] = true
	}
	return v
}

// The first words of functions that have no body.
var (
	// Methods that leave their receiver as it was.
	Observers = setOf(`after before bytes clone cmp compare contains deadline done equal err error format get has
		is len load local lock lookup marshal peek range remote size string unlock r value wait front back next
		prev ascend descend min max sign int64 uint64 text keys values all`)
	// Functions that fill in their last argument.
	Decoders = setOf(`decode unmarshal read recv receive scan sscan sscanf sscanln fscan fscanf fscanln bind should`)
	// Functions that change their first argument.
	Fillers = setOf(`copy delete encode fix fprint fprintf fprintln init insert ints merge pop push put remove
		reverse slice sort stable strings write`)
	// Functions that see every field of a struct that they are given.
	Encoders = setOf(`encode marshal write`)

	// On a connection, functions that take from the network, that give to it,
	// and that do both.
	Receivers = setOf(`accept bytes decode discard fscan fscanf fscanln next peek read receive recv scan subscribe
		text token unmarshal watch bind should`)
	Senders = setOf(`broadcast encode error flush fprint fprintf fprintln gossip json multicast printf produce
		propose publish queue redirect reply respond send string write`)
	Exchangers = setOf(`apply call copy do exchange get go head invoke post put request round`)

	// The same in packages and interfaces that only may be about the network.
	PlainReceivers  = setOf(`receive recv subscribe watch consume`)
	PlainSenders    = setOf(`broadcast gossip multicast produce propose publish queue reply respond send`)
	PlainExchangers = setOf(`apply call exchange invoke request`)
)

// Makers are the first words of the program's own functions that make or start a node.
var Makers = setOf(`boot bootstrap build create init launch listen make new open restart run serve setup spawn start`)

// The words of types and variables.
var (
	Message  = setOf(`args datagram envelope message msg packet reply req request resp response rpc`)
	Identity = setOf(`addr address id ident identity idx index me myself name pid port rank self uid uuid`)
	Own      = setOf(`client local member my node own peer process replica self server`) // before those
	Limit    = setOf(`max min option`)
	Origin   = setOf(`from origin sender source src`)
	Setting  = setOf(`cfg conf config flags option options opts params settings`)

	// Variables that serve the program and not its protocol.
	Incidental = setOf(`backoff buf buffer buffers bufs credentials deadline debug elapsed histogram inbox
		interval jitter keyring latency logger metric metrics outbox password rand rng scratch secret stat statistics
		stats telemetry ticker timeout timeouts timer timers tmp trace tracer verbose`)
	// Counts that are kept for people to read.
	Metric = setOf(`call calls dropped err error errors errs evict evictions failed failures get gets handled hit hits
		miss misses put puts reads requests retries served writes`)
	// Lists of messages that are a node's history, and not on their way anywhere.
	History = setOf(`applied chain committed decided deferred delivered history journal ledger log`)
	// The parts that a node may be given when it starts.
	Part = setOf(`backup coordinator follower head leader master primary role tail`)
	// Types that stand in for others in tests.
	Double = setOf(`dummy fake mock stub test`)
	// Variables that are mostly bookkeeping, chosen when there is little else.
	Minor = setOf(`bytes cap capacity closed limit paused shutdown size started stopped`)
)

// Split returns the words of an identifier, in lower case.
func Split(name string) []string {
	var list []string
	runes := []rune(name)
	start := 0
	for i := 1; i <= len(runes); i++ {
		if i == len(runes) || beginsWord(runes, i) {
			if word := strings.Trim(string(runes[start:i]), "_"); word != "" {
				list = append(list, strings.ToLower(word))
			}
			start = i
		}
	}
	return list
}

// beginsWord reports whether a word ends before name[i], which is not its first letter.
func beginsWord(name []rune, i int) bool {
	switch {
	case name[i] == '_':
		return true
	case !unicode.IsUpper(name[i]):
		return false
	case !unicode.IsUpper(name[i-1]):
		return true
	}
	// The last of several capitals begins a word in HTTPPool, but not in peerIDs.
	rest := name[i+1:]
	return len(rest) > 0 && unicode.IsLower(rest[0]) && string(rest) != "s"
}

// First returns the first word of an identifier, in lower case, or "".
func First(name string) string {
	if list := Split(name); len(list) > 0 {
		return list[0]
	}
	return ""
}

// In reports whether any word of the identifier is in v.
func (v Set) In(name string) bool {
	return slices.ContainsFunc(Split(name), func(word string) bool { return v[word] })
}

// Ends reports whether the identifier's last word is in v.
func (v Set) Ends(name string) bool {
	list := Split(name)
	return len(list) > 0 && v[list[len(list)-1]]
}
