package main

type kind int

const (
	// From a user to a client, which passes on what it cannot answer.
	put kind = iota // write File
	get             // read the file that File names
	use             // go to Replica from now on

	// From a replica to a client.
	grant  // the answer to a get, with Callback and Versions
	recall // a file has changed, so give up the callback

	release // from a client to a replica: Callback is given up
	update  // between replicas: File was written
	done    // on its way back to User: File or Error
)

// A message uses the fields that its kind speaks of.
type message struct {
	Kind kind
	From string
	User string // who is waiting for the answer

	File     file
	Replica  string
	Callback int
	Versions map[string]version
	Error    string
}

// answer returns the end of the request m.
func (m message) answer(f file, err error) message {
	reply := message{Kind: done, User: m.User, File: f}
	if err != nil {
		reply.Error = err.Error()
	}
	return reply
}
