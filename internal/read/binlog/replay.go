package binlog

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A replayer turns the records of one process into events.
type replayer struct {
	*sharing
	lending
	decoder logDecoder
	lives   map[*logRun]*life
	present []*life // those whose tests have not ended

	instances []*instance             // parallel to members
	made      []*instance             // those and their views
	dormant   []carriedMember         // see dormant.go
	ends      []*endpoint             // parallel to sockets
	steps     map[int32]*unpublished  // by goroutine
	functions map[*string]value.Value // by site
	writing   *life                   // whose write is being applied
	referred  bool                    // that write had a reference
	openSteps map[*unpublished]bool
	busy      map[int32]bool // the inner nodes that are at work
	ticks     uint64
}

// An instance is a member, as one process has it.
type instance struct {
	placement
	life      *life
	member    *model.Member
	variables map[int32]*logVariable // by the text of the name
	views     []*instance            // if it is in the store
	gone      bool

	// For restart.go.
	born                          int64
	retired, continued, continues bool
}

type logVariable struct {
	*model.Var
	auditTrail
	past
	name    int32 // a text
	refers  bool  // it has held a reference
	value   value.Value
	pending []*pendingWrite // those that are not published, oldest first
}

// replayLog adds a process to the runs that its tests belong to.
func replayLog(s *sharing) error {
	p := s.process
	r := &replayer{
		sharing: s, lives: map[*logRun]*life{}, steps: map[int32]*unpublished{}, functions: map[*string]value.Value{},
		decoder: p.newDecoder(), openSteps: map[*unpublished]bool{}, busy: map[int32]bool{},
		instances: make([]*instance, len(p.members)), ends: make([]*endpoint, len(p.sockets)),
	}
	r.decoder.referenceTo = r.referenceTo
	r.prepareLending()
	if p.keepReplayer {
		p.replayer = r
	}
	if p.carried != nil {
		if err := r.resume(p.carried); err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
	}
	exited := false
	for i := range p.records {
		record := &p.records[i]
		if err := r.beginTests(record.time); err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
		p.doing = record.working
		switch record.tag {
		case logformat.Testing:
			r.turn(record)
		case logformat.EndTest:
			r.endTest(record)
		case logformat.Member:
			if err := r.addMember(record); err != nil {
				return fmt.Errorf("%s: %w", p.path, err)
			}
			r.markBirth(record)
		case logformat.Gone:
			r.collect(record)
		case logformat.Write:
			r.write(i)
		case logformat.Audit:
			for in := range r.instances[record.subject].each {
				r.audit(in, record)
			}
		case logformat.Idle:
			r.idle(record.time)
		case logformat.Tick, logformat.Clock:
			r.clock(record)
		case logformat.Exit:
			exited = true
		default:
			r.traffic(record)
		}
	}
	r.settleLastDoubts(exited)
	r.hideOpenSteps()
	r.die(exited)
	p.data, p.records = nil, nil
	return nil
}

func (lr *logRun) covers(time int64) bool { return lr.stop == 0 || time <= lr.stop }

// isTornDown reports whether a test has begun to take its cluster down. Its nodes are then
// never idle, as those are not that were told to stop.
func (lr *logRun) isTornDown(time int64) bool {
	return model.Teardown(lr.Run) != 0 && time > model.Teardown(lr.Run)
}

// life returns the process's part in a test's run, or nil if that has ended.
func (r *replayer) life(test int32, time int64) *life { return r.lifeIn(r.runs[test], time) }

func (r *replayer) lifeIn(lr *logRun, time int64) *life {
	if !lr.covers(time) {
		return nil
	}
	if r.lives[lr] == nil {
		l := lr.begin(r.process)
		l.sharing, l.shift = r.sharing, shift{busy: slices.Sorted(maps.Keys(r.busy)), from: len(r.turnsSoFar)}
		r.lives[lr], r.present = l, append(r.present, l)
	}
	return r.lives[lr]
}

func (r *replayer) addMember(record *logRecord) (err error) {
	l := r.life(r.homes[record.subject], record.time)
	if r.isLent(record.subject) {
		l = r.lifeIn(r.store, record.time)
	}
	if l == nil {
		return nil
	}
	r.instances[record.subject], err = r.newInstance(record.subject, l)
	if err != nil || !l.run.isStore {
		return err
	}
	return r.lendMember(record.subject, record.time)
}

func (r *replayer) newInstance(index int32, l *life) (*instance, error) {
	role, err := l.run.describeRole(r.texts[r.members[index].description])
	if err != nil {
		return nil, err
	}
	member := l.member(role)
	if l.run.isStore {
		model.SetReference(member, storedReference(int(index)))
	} else {
		model.SetReference(member, l.referenceTo(role))
	}
	model.SetBirth(member, r.members[index].born)
	model.AddOrigin(member, model.Origin{Start: r.start, PID: int(r.pid), Index: int(index)})
	if r.runs[r.homes[index]] == l.run {
		l.made[role.Name] = true
	}
	in := &instance{born: r.members[index].born, life: l, member: member, variables: map[int32]*logVariable{}}
	if r.isDivided() {
		in.placement = r.placementOf(index)
	}
	r.made, l.instances = append(r.made, in), append(l.instances, in)
	return in, nil
}

// markBirth adds an event in which whatever a new member replaces can lose its values.
func (r *replayer) markBirth(record *logRecord) {
	for in := range r.instances[record.subject].each {
		if r.isDivided() && in.life.run.covers(record.time) {
			in.life.event(record.time)
		}
	}
}

// collect takes the values from a member that the program can no longer reach. A test's
// node keeps them, so that no verdict depends on when the collector runs.
func (r *replayer) collect(record *logRecord) {
	if r.isDivided() && r.placementOf(record.subject).founds {
		return
	}
	for in := range r.instances[record.subject].each {
		if in.life.run.covers(record.time) {
			in.gone = true
			model.UnsetAll(in.member, in.life.event(record.time).State)
		}
	}
}

// referenceTo returns what stands for the log's member of an index, in the write that is being applied.
func (r *replayer) referenceTo(index int) value.Value {
	r.referred = true
	if r.writing.run.isStore { // the member may be dormant
		return storedReference(index)
	}
	if in := r.instances[index]; in != nil && in.viewIn(r.writing.run) != nil {
		return model.ReferenceTo(in.viewIn(r.writing.run).member)
	}
	return unknownMember
}

// idle marks the present state, unless a step is half done.
func (r *replayer) idle(time int64) {
	for _, l := range r.present {
		if len(r.openSteps) == 0 && l.run.covers(time) && !l.run.isTornDown(time) {
			if state := l.node.Len(); !l.node.Idle[state] {
				l.node.Idle[state] = true
				model.AddRest(l.node, int32(state), time)
			}
			l.attend(0).rest()
		}
	}
}

// die ends the process's lives, unless it outlived their runs.
func (r *replayer) die(exited bool) {
	const tick = int64(time.Millisecond) // to which alive is rounded up
	died, lived := r.end, r.end
	switch {
	case exited || r.cutShort:
	case r.alive == 0 || r.followed && r.isRunning():
		return // only a peer can tell, by the end of a connection
	default:
		died, lived = r.alive, max(r.alive-tick, r.end)
	}
	for lr, l := range r.lives {
		if !lr.covers(died) {
			continue
		}
		l.last = max(l.last, lived)
		l.exit(died)
		l.quit = exited || r.status != 0
		if r.status != 0 && len(l.members) > 0 && len(r.tests) == 0 {
			lr.Run.Deaths = append(lr.Run.Deaths, fmt.Sprintf("%s ended with status %d", r.node, r.status))
		}
	}
}

// isRunning reports whether a process of this host is still running.
func (p *process) isRunning() bool {
	found, err := os.FindProcess(int(p.pid))
	if err != nil {
		return false
	}
	defer func() { _ = found.Release() }()
	return !errors.Is(found.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
