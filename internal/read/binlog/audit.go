package binlog

// An audit record holds what a variable really was, or its length. If the
// writes add up to something else, one of them went unseen, and the variable
// loses its value from when it was last known to be right.
//
// An audit can also fall between a write and its record, which then follows at once.
//
//	write n = 1    state 4
//	audit n is 1   state 6    right so far
//	audit n is 5   state 9    doubted; if no write follows soon, n has no value from state 7

import (
	"maps"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
)

// lateRecord is how long after its write a record may come.
const lateRecord = int64(100 * time.Millisecond)

// An auditTrail is what audits have found of one variable.
type auditTrail struct {
	last    *logRecord // its latest write
	right   int32      // a state in which its value was right
	doubted *logRecord // the audit that disagreed, if no write has followed
}

func (r *replayer) audit(in *instance, record *logRecord) {
	if in.gone || !in.life.run.covers(record.time) {
		return
	}
	v := in.variables[record.variable]
	if v == nil || len(v.pending) > 0 || !value.IsSet(v.value) {
		return
	}
	if _, omitted := value.Omitted(v.value); omitted && !model.IsLink(v.Var) {
		return
	}
	expected := v.value
	if value.IsCollection(expected) {
		expected = value.OfInt(int64(expected.Len()))
	} else if expected.Kind() == value.String && !model.IsLink(v.Var) {
		expected = value.OfInt(int64(len(value.Text(expected))))
	}
	r.decoder.at = int(record.number)
	switch {
	case value.Same(r.decoder.value(value.Value{}), expected):
		if v.doubted == nil {
			v.right = int32(in.life.node.Len())
		}
	case v.doubted == nil:
		v.doubted = record
	}
}

// settleDoubt decides on a doubted variable, now that its next write has come.
func (in *instance) settleDoubt(v *logVariable, next *logRecord) {
	if v.doubted != nil && next.time-v.doubted.time > lateRecord {
		in.discredit(v)
	}
	v.last, v.doubted = next, nil
}

// settleLastDoubts decides on those that no write followed. A goroutine that was
// busy writing one may have died before its record.
func (r *replayer) settleLastDoubts(exited bool) {
	const busy = int64(2 * time.Millisecond)
	for _, in := range r.made {
		for _, name := range slices.Sorted(maps.Keys(in.variables)) {
			v := in.variables[name]
			d := v.doubted
			if d == nil {
				continue
			}
			overdue := r.end-d.time > lateRecord
			notMidWrite := d.goroutine == v.last.goroutine || d.time-v.last.time > busy
			if overdue || exited && notMidWrite {
				in.discredit(v)
			}
		}
	}
}

func (in *instance) discredit(v *logVariable) {
	column := model.EnsureColumn(in.member, v.Var)
	in.life.run.warnOnce("%s.%s changed where no write was recorded, as through an alias in a library; it has no value from then until it is next assigned",
		in.member.Role.Name, v.Name)
	in.life.run.Lack(model.Gap{
		Role: in.member.Role.Name, Var: v.Name, Cause: in.member.Role.Name + "." + v.Name + " changed where no write was recorded",
		Remedy: "assign it in Go code, and not through unsafe, C or a pointer that a library keeps",
	})
	if n := len(column.States); n > 0 && !in.gone {
		model.Set(column, min(max(v.right, column.States[n-1])+1, int32(in.life.node.Len())), value.Value{}, nil)
	}
	v.value = value.Value{}
}
