package main

import (
	"context"
	"errors"
	"log"
	"maps"
	"path"
	"slices"
	"strings"
)

// A replica holds a copy of the whole tree. Any replica takes changes, and passes
// their effectors on to the others, which apply them in causal order.
type replica struct {
	id     string
	peers  []string
	config config
	disk   disk
	mail   *mailbox
	fail   context.CancelCauseFunc

	tree    tree
	listing listing
	journal []effector // those applied, in order
	seen    vector     // the same
	early   []effector // those that came before one that they follow

	files   map[string]version // by path, directories too
	parents map[inodeID]inodeID
	volume  int // the version of all files together; it starts at 1

	// callbacks has each client that may be trusting its whole cache, with the
	// number of its latest callback, and promises has the callbacks on single
	// files. One stays until it is given up, or its recall times out.
	callbacks map[string]int
	promises  map[int]promise
	recalled  map[int]bool
	granted   int

	tokens tokenState
	repair repairState
}

func runReplica(ctx context.Context, mail *mailbox, cfg config, peers []string) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	disk, journal, err := openDisk(cfg.dir, mail.name)
	if err != nil {
		return err
	}
	defer disk.close()
	r := &replica{
		id: mail.name, peers: peers, config: cfg, disk: disk, mail: mail, fail: fail,
		tree: tree{}, seen: vector{},
		callbacks: map[string]int{}, promises: map[int]promise{}, recalled: map[int]bool{},
	}
	for _, e := range journal {
		r.apply(e)
	}
	r.publish()
	if err := errors.Join(r.loadTokens(), load(disk, commitName, &r.repair.commit)); err != nil {
		return err
	}

	// Unless a peer is down, take no change before it can be passed on.
	starting, started := context.WithTimeout(ctx, patience/2)
	for _, peer := range peers {
		if err := mail.connect(starting, peer); err != nil {
			log.Print(err)
		}
	}
	started()
	r.catchUp()
	mail.every(cfg.probe, r.catchUp)
	return mail.serve(ctx, r.handle)
}

func (r *replica) handle(m message) {
	switch m.Kind {
	case change:
		r.change(m)
	case list:
		r.mail.send(m.From, m.answer(r.list(m.Command.Path)))
	case status:
		r.mail.send(m.From, m)

	case get:
		r.grantFile(m)
	case watchVolume:
		r.grantVolume(m)
	case release:
		r.forget(m.From, m.Callback)
	case probe:
		r.answerProbe(m)

	case update:
		r.deliver(m.Effectors)
	case gossip:
		if missing := r.since(m.Vector); missing != nil {
			r.mail.send(m.From, message{Kind: update, Effectors: missing})
		}
	case wantTokens:
		r.arbitrate(m)
	case giveTokens:
		r.receiveTokens(m)

	case resolve:
		r.coordinate(m)
	case order:
		r.obey(m)
	case outcome:
		r.collect(m)
	}
}

func (r *replica) list(dir string) (string, error) {
	if _, err := r.listing.find(dir, true); err != nil {
		return "", err
	}
	var names []string
	for _, p := range r.listing.children(dir) {
		if names = append(names, path.Base(p)); r.listing[p].dir {
			names[len(names)-1] += "/"
		}
	}
	return strings.Join(names, "\n"), nil
}

// change carries out a user's command at once, unless it needs tokens.
func (r *replica) change(m message) {
	e, tokens, err := r.generate(m.Command)
	if tokens != nil {
		r.awaitTokens(m)
	} else {
		r.finish(m, e, err)
	}
}

func (r *replica) generate(c command) (e effector, tokens []inodeID, err error) {
	if err := r.repair.refusal(); err != nil {
		return e, nil, err
	}
	e, err = r.config.semantics.generate(r.tree, r.listing, r.id, r.seen, r.listing.spellOut(c))
	return e, r.config.semantics.tokens(r.tree, e), err
}

// finish answers a change, once its effector is on the disk and on its way.
func (r *replica) finish(m message, e effector, err error) {
	if err == nil {
		err = r.store(e)
	}
	if err == nil {
		r.publish()
		r.tell(r.peers, message{Kind: update, Effectors: []effector{e}})
	}
	r.mail.send(m.From, m.answer("", err))
}

// deliver applies others' effectors, each after all that it follows. It passes
// them on, so that what reaches one replica reaches all, even if its origin dies.
func (r *replica) deliver(effectors []effector) {
	known := len(r.journal)
	r.early = append(r.early, effectors...)
	for {
		r.early = slices.DeleteFunc(r.early, func(e effector) bool { return r.seen.has(e.Dot) })
		i := slices.IndexFunc(r.early, func(e effector) bool { return r.seen.covers(e.After) })
		if i < 0 || r.store(r.early[i]) != nil {
			break
		}
	}
	if len(r.journal) > known {
		r.publish()
		r.tell(r.peers, message{Kind: update, Effectors: r.journal[known:]})
		r.useTokens()
	}
}

func (r *replica) store(e effector) error {
	if err := r.must(r.disk.append(e)); err != nil {
		return err
	}
	r.apply(e)
	return nil
}

// must stops a replica whose disk has failed, since it cannot know what is on it.
func (r *replica) must(err error) error {
	if err != nil {
		r.fail(err)
	}
	return err
}

func (r *replica) apply(e effector) {
	r.tree.apply(e)
	r.journal = append(r.journal, e)
	r.seen[e.Dot.Origin] = e.Dot.N
}

// publish shows the clients what was applied.
func (r *replica) publish() {
	r.listing = r.tree.list()
	r.files, r.parents, r.volume = r.listing.versions(), r.tree.parents(), len(r.journal)+1
	r.breakCallbacks()
}

// since returns the effectors that v lacks.
func (r *replica) since(v vector) (missing []effector) {
	for _, e := range r.journal {
		if !v.has(e.Dot) {
			missing = append(missing, e)
		}
	}
	return missing
}

// catchUp makes good the messages that a crash or a partition has lost.
func (r *replica) catchUp() {
	if r.config.gossip {
		r.tell(r.peers, message{Kind: gossip, Vector: maps.Clone(r.seen)})
	}
	r.sendClaim()
}

func (r *replica) everyone() []string { return append([]string{r.id}, r.peers...) }

func (r *replica) tell(replicas []string, m message) {
	for _, to := range replicas {
		r.mail.send(to, m)
	}
}
