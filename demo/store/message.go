package main

import "time"

type kind int

const (
	// From a user to a client, which passes on what it cannot answer.
	change  kind = iota // carry out Command
	get                 // read the file at Command.Path, cached as Caching says
	list                // name what is in the directory at Command.Path
	status              // describe the cache
	use                 // give up all callbacks, and go to Replica from now on
	resolve             // bring the replicas together; with Force, despite conflicts
	done                // on its way back to User: File.Text or Error

	// Between a client and its replica.
	grant       // the answer to a get: File, unless the client has it, and Callback
	watchVolume // asks for a callback on all files; Volume, if any, is to be validated
	grantVolume // Volume, and Callback or none if the validation failed
	recall      // what Callback covers has changed
	release     // Callback is given up
	probe       // and its answer: the Callback and Promises that still stand

	// Between replicas.
	update     // Effectors to apply
	gossip     // the sender has Vector, and would like the rest
	wantTokens // Claim
	giveTokens // Claim is granted, to one who has Vector
	order      // from the coordinator of a resolution: Round
	outcome    // to it: Round, or Error
)

// A message uses the fields that its kind speaks of.
type message struct {
	Kind    kind
	From    string
	Expires time.Time
	User    string `json:",omitzero"` // who is waiting for the answer
	Error   string `json:",omitzero"`

	Command command `json:",omitzero"`
	File    content `json:",omitzero"`
	Replica string  `json:",omitzero"`
	Force   bool    `json:",omitzero"`

	Caching   caching            `json:",omitzero"`
	Validated bool               `json:",omitzero"` // the answer is to a validation
	Callback  int                `json:",omitzero"`
	Promises  map[int]string     `json:",omitzero"`
	Volume    int                `json:",omitzero"`
	Versions  map[string]version `json:",omitzero"`

	Effectors []effector `json:",omitzero"`
	Vector    vector     `json:",omitzero"`
	Claim     claim      `json:",omitzero"`
	Round     round      `json:",omitzero"`
}

// asGet returns the user's request that m has served.
func (m message) asGet() message {
	return message{Kind: get, User: m.User, Command: m.Command, Caching: m.Caching}
}

// answer returns the end of the request m.
func (m message) answer(text string, err error) message {
	reply := message{Kind: done, User: m.User, File: content{Text: text}}
	if err != nil {
		reply.Error = err.Error()
	}
	return reply
}
