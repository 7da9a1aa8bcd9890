package binlog

// This file reads what a log's header says of its format and of its end.

import (
	"encoding/binary"
	"fmt"
	"regexp"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

func (p *process) readVersion(header []byte) error {
	p.version = binary.LittleEndian.Uint32(header[logformat.VersionAt:])
	if p.version < 1 || p.version > logformat.Version {
		return fmt.Errorf("%s: the log is of format version %d, and this cutmine reads up to version %d; it takes a newer cutmine, unless the header is damaged",
			p.path, p.version, logformat.Version)
	}
	return nil
}

// readEnding takes in how the log ends. It is torn if that is within a record.
func (p *process) readEnding(header []byte, torn bool) error {
	ending, idle := header[logformat.EndingAt], binary.LittleEndian.Uint32(header[logformat.IdleAt:])
	if p.version > 1 {
		alive, intact := logformat.AliveTime(binary.LittleEndian.Uint32(header[logformat.AliveAt:]), p.end)
		p.alive, p.status = alive, header[logformat.StatusAt]
		intact = intact && ending == header[logformat.EndingAt+1] && p.status == header[logformat.StatusAt+1]
		if !p.followed && (!intact || idle != 0 && idle%2 == 0) { // a living process may be writing it
			return fmt.Errorf("%s: the header is damaged", p.path)
		}
	}
	lack := func(warning, cause, remedy string) {
		p.warnings = append(p.warnings, warning)
		p.gaps = append(p.gaps, model.Gap{Cause: "the log of " + p.node + " " + cause, Remedy: remedy})
	}
	tornWarning := "the log of " + p.node + " ends in the middle of a record; everything before it is used"
	switch {
	case ending == logformat.EndedAtLimit:
		lack("the recording of "+p.node+" ended early, at the limit on its log's size", "reached its size limit", "raise CUTMINE_LIMIT, watch less, or shorten the run")
	case ending != 0:
		lack("the recording of "+p.node+" ended early, when its log could not be written", "could not be written to its end", "make room on the disk")
	case p.cutShort:
		lack(tornWarning, "is cut short", "copy the whole file")
	case torn: // the process was killed as it wrote, and did nothing more
		p.warnings = append(p.warnings, tornWarning)
	case idle != 0:
		p.records = append(p.records, logRecord{tag: logformat.Idle, time: logformat.IdleTime(idle, p.end)})
	}
	p.cutShort = p.cutShort || ending != 0
	return nil
}

var tooManyInstances = regexp.MustCompile(`^only the first \d+ instances of (\S+) were recorded$`)

// gapsOfWarning finds the gap that format 1 has only as a warning.
func gapsOfWarning(warning string) []model.Gap {
	m := tooManyInstances.FindStringSubmatch(warning)
	if m == nil {
		return nil
	}
	return []model.Gap{{Role: m[1], Cause: warning, Remedy: "watch the collection that holds them instead, or make fewer in one run"}}
}
