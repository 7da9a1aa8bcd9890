package monitor

import (
	"errors"
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Weightier returns the result that stands for two, of different runs or parts of
// one. It is what infer.Check would have said of both together, or else unknown.
func Weightier(earlier, later infer.Result) infer.Result {
	winner, loser := later, earlier
	if weight(earlier) > weight(later) {
		winner, loser = earlier, later
	}
	absent, lacksFields := errors.AsType[*lang.AbsentError](winner.Err)
	switch {
	case lacksFields && passed(loser) && len(common(absent.Notes, loser.Notes)) == 0:
		winner = loser // which shows that the fields exist
	case lacksFields && weight(loser) == fieldsAbsent && loser.Err.Error() != absent.Error():
		winner.Err = errors.New(absent.Error()) // no one result can answer for both
		return winner
	case !passed(winner) || !passed(loser):
		return winner
	}
	// A note says that something never happened, which must be so in both.
	winner.Notes = common(earlier.Notes, later.Notes)
	return winner
}

// The weights of results, in rising order.
const (
	silent = iota // nothing was recorded yet, or not what the line names
	unseen
	holds
	fieldsAbsent
	unknown
	violated
)

func weight(r infer.Result) int {
	_, lacksFields := errors.AsType[*lang.AbsentError](r.Err)
	switch {
	case lang.IsUnknown(r.Err) || errors.Is(r.Err, errNothing):
		return silent
	case lacksFields:
		return fieldsAbsent
	}
	return map[infer.Verdict]int{infer.Unseen: unseen, infer.Holds: holds, infer.Unknown: unknown, infer.Violated: violated}[r.Verdict]
}

func passed(r infer.Result) bool { return r.Verdict == infer.Holds || r.Verdict == infer.Unseen }

func common(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(note string) bool { return !slices.Contains(b, note) })
}
