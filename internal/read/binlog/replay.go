package binlog

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A replayer turns the records of one process into events.
type replayer struct {
	*process
	decoder logDecoder
	runs    []*logRun // by test, from 0 for none
	lives   map[*logRun]*life

	instances []*instance             // parallel to members
	ends      []*endpoint             // parallel to sockets
	steps     map[int32]*unpublished  // by goroutine
	functions map[*string]value.Value // by site
	writing   *life                   // whose write is being applied
	openSteps int
	ticks     uint64
}

// An instance is a member, as one process has it.
type instance struct {
	life      *life
	member    *model.Member
	variables map[int32]*logVariable // by the text of the name
	gone      bool
}

type logVariable struct {
	*model.Var
	auditTrail
	value   value.Value
	pending []*pendingWrite // those that are not published, oldest first
}

// replayLog adds a process to the runs that its tests belong to.
func replayLog(p *process, runs []*logRun) error {
	r := &replayer{
		process: p, runs: runs, lives: map[*logRun]*life{}, steps: map[int32]*unpublished{}, functions: map[*string]value.Value{},
		decoder:   p.newDecoder(),
		instances: make([]*instance, len(p.members)), ends: make([]*endpoint, len(p.sockets)),
	}
	r.decoder.referenceTo = r.referenceTo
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
		switch record := &p.records[i]; record.tag {
		case logformat.Member:
			if err := r.addMember(record); err != nil {
				return fmt.Errorf("%s: %w", p.path, err)
			}
		case logformat.Gone:
			if in := r.instances[record.subject]; in != nil && in.life.run.covers(record.time) {
				in.gone = true
				model.UnsetAll(in.member, in.life.event(record.time).State)
			}
		case logformat.Write:
			r.write(i)
		case logformat.Audit:
			r.audit(record)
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

// life returns the process's part in a test's run, or nil if that has ended.
func (r *replayer) life(test int32, time int64) *life {
	lr := r.runs[test]
	if !lr.covers(time) {
		return nil
	}
	if r.lives[lr] == nil {
		r.lives[lr] = lr.begin(r.process)
	}
	return r.lives[lr]
}

func (r *replayer) addMember(record *logRecord) error {
	m := r.members[record.subject]
	l := r.life(m.test, record.time)
	if l == nil {
		return nil
	}
	role, err := l.run.describeRole(r.texts[m.description])
	if err != nil {
		return err
	}
	member := l.member(role)
	model.SetReference(member, l.referenceTo(role))
	r.instances[record.subject] = &instance{life: l, member: member, variables: map[int32]*logVariable{}}
	return nil
}

// referenceTo returns what stands for the log's member of an index, in the write that is being applied.
func (r *replayer) referenceTo(index int) value.Value {
	if in := r.instances[index]; in != nil && in.life == r.writing {
		return model.ReferenceTo(in.member)
	}
	return unknownMember
}

// idle marks the present state, unless a step is half done.
func (r *replayer) idle(time int64) {
	for lr, l := range r.lives {
		if r.openSteps == 0 && lr.covers(time) {
			if state := l.node.Len(); !l.node.Idle[state] {
				l.node.Idle[state] = true
				model.AddRest(l.node, int32(state), time)
			}
			l.heard, l.mixed = origin{}, false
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
