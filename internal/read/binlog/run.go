package binlog

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A logRun is a run that is being built from logs.
type logRun struct {
	*model.Builder
	described map[string]*model.Role // by the text of the description
	stop      int64                  // what came later is the run's end and not its behaviour; 0 if unknown

	lastDelivered map[datagramWay]int64 // when the latest datagram that arrived was sent
	backdated     []model.Message       // datagrams that seem to arrive just before they were sent
	censuses      map[string]census     // by node
	lives         []*life
	endpoints     []*endpoint
	ticks         map[tick]model.Event
	refers        map[*model.Var]bool // it has held a reference

	// Of a run of a test binary.
	tester    *process
	number    int32 // its test's, or 0
	test      *model.TestRun
	borrowers []*logRun // the runs below it that have its members at present
	isStore   bool      // see view.go
}

func newLogRun(name string, stop int64) *logRun {
	lr := &logRun{Builder: model.NewBuilder(name), stop: stop, censuses: map[string]census{}, refers: map[*model.Var]bool{}}
	lr.SetStopped(stop)
	return lr
}

// A life is the part that one process plays in one run.
type life struct {
	*process
	run       *logRun
	node      *model.Node
	members   map[*model.Role]int // how many it has made
	made      map[string]bool     // the roles of those that are not borrowed
	viewed    []int32             // the log's members that it has views of
	last      int64               // the time of its latest event
	exited    model.Event         // the zero Event while it lives
	died      int64               // the time by which it is known to have died, or 0
	continues bool                // its node had members in an earlier life
	quit      bool                // it ended by itself, and was not killed

	sharing   *sharing
	instances []*instance          // in the order of their making
	attention map[int32]*attention // by inner node, or 0
	restated  int32                // its events up to this one only show what came before the run
	shift     shift
}

// begin starts a process on its node, which ends the one before.
func (lr *logRun) begin(p *process) *life {
	l := &life{process: p, run: lr, node: lr.Node(p.node), members: map[*model.Role]int{}, made: map[string]bool{}, attention: map[int32]*attention{}, last: p.start}
	l.node.Deferred, l.continues = true, len(l.node.Members) > 0
	for _, earlier := range lr.lives {
		if earlier.node == l.node {
			earlier.exit(p.start)
		}
	}
	for _, warning := range p.warnings {
		if !slices.Contains(lr.Run.Warnings, warning) {
			lr.Warn("%s", warning)
		}
	}
	for _, gap := range p.gaps {
		lr.Lack(gap)
	}
	lr.lives = append(lr.lives, l)
	return l
}

func (l *life) event(time int64) model.Event {
	l.last = max(l.last, time)
	l.noteDoer(l.last)
	if len(l.nodes) > 0 {
		l.shift.byEvent = append(l.shift.byEvent, len(l.turnsSoFar))
	}
	return model.AddEvent(l.node, l.last)
}

// exit returns the event that takes the process's variables away. It was dead
// by the given time.
func (l *life) exit(by int64) model.Event {
	if l.exited.State == 0 {
		l.exited, l.died = l.event(0), by
		for _, m := range l.node.Members {
			model.UnsetAll(m, l.exited.State)
		}
		l.node.Idle[l.exited.State] = true
		model.AddRest(l.node, l.exited.State, by)
	}
	l.died = min(l.died, by)
	return l.exited
}

// member returns the life's next member of a role. After a restart, a node's
// instances continue its old ones in the order of their creation.
func (l *life) member(r *model.Role) *model.Member {
	l.members[r]++
	n := l.members[r]
	if !l.continues {
		return l.run.Member(l.node, r, l.node.Name)
	}
	for _, m := range l.node.Members {
		if m.Role == r {
			n--
			if n == 0 {
				return m
			}
		}
	}
	return l.run.Member(l.node, r, l.node.Name)
}

// describeRole adds the role that a log describes.
func (lr *logRun) describeRole(description string) (*model.Role, error) {
	if role := lr.described[description]; role != nil {
		return role, nil
	}
	var d logformat.Role
	if err := json.Unmarshal([]byte(description), &d); err != nil {
		return nil, fmt.Errorf("the description of a role is damaged: %w", err)
	}
	role := lr.Role(d.Name)
	role.Point = d.Point
	for _, declared := range d.Vars {
		declareVar(model.EnsureVar(role, declared.Name), declared)
	}
	if d.Code != nil {
		lr.declareUsages(role, d.Code)
	}
	if lr.described == nil {
		lr.described = map[string]*model.Role{}
	}
	lr.described[description] = role
	return role, nil
}

func (lr *logRun) declareUsages(role *model.Role, code *logformat.Code) {
	for _, v := range role.Vars {
		if place, ok := code.Places[v.Name]; ok {
			lr.PlaceVar(v, place)
		}
	}
	for place, d := range code.Usages {
		u := model.Usage{
			Place: place, Unit: d.Unit, Branches: d.Branches,
			Compared: d.Compared, Sources: d.Sources, Sent: d.Sent, Received: d.Received, Lowered: d.Lowered,
		}
		for _, literal := range d.Tested {
			u.Tested = append(u.Tested, parseLiteral(literal))
		}
		lr.AddUsage(u, d.Parts)
	}
	for unit, places := range code.Carriers {
		for _, place := range places {
			lr.AddUsage(model.Usage{Place: place, Unit: unit}, nil)
		}
	}
}

func declareVar(v *model.Var, d logformat.Var) {
	v.Alias, v.Type, v.Unsigned, v.Constants, v.Parts = d.Alias, d.Type, d.Unsigned, nil, nil
	if d.Reference {
		model.MarkReference(v)
	}
	if d.Link {
		model.MarkLink(v)
	}
	for _, c := range d.Constants {
		v.Constants = append(v.Constants, model.Constant{Name: c.Name, Value: parseLiteral(c.Value)})
	}
	for i, part := range d.Parts {
		v.Parts = append(v.Parts, &model.Var{Name: part.Name})
		declareVar(v.Parts[i], part)
	}
}

func parseLiteral(literal string) value.Value {
	if n, err := strconv.ParseInt(literal, 10, 64); err == nil {
		return value.OfInt(n)
	}
	if n, err := strconv.ParseUint(literal, 10, 64); err == nil {
		return value.OfUint(n)
	}
	if f, err := strconv.ParseFloat(literal, 64); err == nil {
		return value.OfFloat(f)
	}
	switch literal {
	case "nil":
		return value.Nil
	case "true", "false":
		return value.OfBool(literal == "true")
	}
	text, _ := strconv.Unquote(literal)
	return value.OfString(text)
}

// complete matches the messages and returns the run.
func (lr *logRun) complete() (*model.Run, error) {
	lr.breakOff()
	for _, n := range lr.Run.Nodes {
		nameMembers(n)
		for _, m := range n.Members {
			model.JoinAllChanging(m, int32(n.Len()))
		}
	}
	lr.joinPrologues()
	lr.matchStreams()
	lr.matchPipes()
	lr.matchDatagrams()
	lr.warnOfSilence()
	lr.markEnding()

	certain := len(lr.Run.Messages)
	lr.Run.Messages = append(lr.Run.Messages, lr.backdated...)
	run, err := lr.Finish()
	if err != nil && len(lr.backdated) > 0 {
		// The clocks were right: what came from outside was then passed on.
		lr.Run.Messages = lr.Run.Messages[:certain]
		run, err = lr.Finish()
	}
	if slices.ContainsFunc(lr.lives, func(l *life) bool { return l.host != lr.lives[0].host }) {
		lr.Run.Observed = false // the hosts' clocks need not agree
	}
	return run, err
}

// lastActivity returns the time of the run's last event.
func (lr *logRun) lastActivity() (last int64) {
	for _, l := range lr.lives {
		last = max(last, l.last)
	}
	return last
}

func (lr *logRun) warnOnce(format string, args ...any) {
	lr.Warn(format, args...)
	warnings := lr.Run.Warnings
	if last := len(warnings) - 1; slices.Contains(warnings[:last], warnings[last]) {
		lr.Run.Warnings = warnings[:last]
	}
}
