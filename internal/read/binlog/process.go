package binlog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A process is one log, with its records found but its values not yet decoded.
type process struct {
	path            string
	node, run, host string
	runIsNamed      bool // by CUTMINE_RUN
	pid, parent     uint64
	start, end      int64 // the times of its first and last records
	cutShort        bool  // the process outlived its log
	alive           int64 // when it was last known to live, or 0 if the log does not say
	status          byte  // with which it exited or crashed

	version  uint32
	checksum logformat.Checksum // of the records so far
	pause    pause              // what the next write comes after

	data     []byte
	records  []logRecord
	texts    []string // each list is indexed by the log's number less one
	members  []logMember
	sockets  []logSocket
	tests    []*test
	uses     []use
	globals  []int32 // the members that are package variables
	working  int32   // the test for which the latest records were made
	doing    int32   // and that of the record being replayed
	warnings []string
	gaps     []model.Gap

	readsLoosePipe bool // it read what no recorded process wrote

	innerNodes
	turnsSoFar []turn // of the replay

	token  uint64 // its name in vector clocks, if its messages carry them
	stamps []logStamp

	// By the index of a write. See step.go.
	interims map[int][]variableID // the step shows a state there, without these variables
	lengthy  map[int]bool         // it begins a step that takes time

	// For a follower.
	followed     bool
	carried      *carried // what it was before its records
	circles      *circles
	forgotten    map[int32]uint64 // by socket: the bytes of loose pipes before its records
	dropped      map[int32]uint64 // the same, after them
	keepReplayer bool
	replayer     *replayer
}

// A logRecord is a record that takes part in an event.
type logRecord struct {
	time      int64
	number    uint64 // bytes or a digest; for a write or an audit, where the rest of it is in the data
	peer      logformat.Address
	subject   int32 // the index of a member, socket or test
	variable  int32 // a text's
	goroutine int32
	working   int32 // of a write: the test for which it was made
	tag       byte

	// Of a write.
	pause    pause // since its step's last
	endsStep bool
	atomic   bool
	guarded  bool // its goroutine held a lock
	waited   bool // format 1 has the pause here, on the write before it
}

// A pause is what a goroutine did between two writes of a step.
type pause struct {
	how  uint8 // a set of logformat's ways
	work uint8
}

type logMember struct {
	description, test int32
	born              int64
}

type logSocket struct {
	kind          uint64
	test          int32
	local, remote string
	closedAt      int64 // or 0
}

func readProcess(in input.File) (*process, error) {
	data, err := readLogFile(in)
	if err != nil {
		return nil, err
	}
	p := &process{path: in.Path}
	if !Claims(data) && slices.ContainsFunc(data[min(logformat.HeaderSize, len(data)):], nonzero) {
		return nil, fmt.Errorf("%s: the header is damaged, or this is not a log of cutmine's", in.Path)
	}
	if !Claims(data) || len(data) < logformat.HeaderSize { // the process died as it made the file
		return p, nil
	}
	if err := p.readVersion(data); err != nil {
		return nil, err
	}
	length := max(binary.LittleEndian.Uint64(data[logformat.LengthAt:]), logformat.HeaderSize)
	p.cutShort, p.data = length > uint64(len(data)), data[:min(length, uint64(len(data)))]

	s := &logScanner{logCursor: logCursor{input: p.data, at: logformat.HeaderSize}, process: p}
	for s.at < len(p.data) {
		start, count := s.at, len(p.records)
		s.record()
		if p.cutShort && errors.Is(s.err, errTorn) {
			p.records = p.records[:count]
			break
		}
		if s.err != nil {
			return nil, fmt.Errorf("%s: the record at byte %d is damaged: %w", in.Path, start, s.err)
		}
	}

	// A process that is killed may leave one record after the end. More than
	// that is a header that lags behind.
	torn := p.cutShort
	if rest := bytes.TrimRight(data[len(p.data):], "\x00"); len(rest) > 0 && p.holdsRecords(data, 2) {
		if p.node == "" {
			return nil, fmt.Errorf("%s: the header is damaged: it says that the log is empty", in.Path)
		}
		p.warnings = append(p.warnings, fmt.Sprintf("%s goes on for %d bytes after the end that its header gives, which are not read; it was still being written, or the header is damaged", in.Path, len(rest)))
		p.gaps = append(p.gaps, model.Gap{Cause: "the log of " + p.node + " goes on after the end that its header gives", Remedy: "copy it again once the process has ended"})
	} else if len(rest) > 0 {
		torn = true
	}
	if err := p.readEnding(data, torn); err != nil {
		return nil, err
	}
	return p, nil
}

func nonzero(b byte) bool { return b != 0 }

// holdsRecords reports whether n records follow the end of p's data in its file.
func (p *process) holdsRecords(file []byte, n int) bool {
	scratch := &process{node: p.node, version: p.version, checksum: p.checksum, texts: slices.Clip(p.texts), members: slices.Clip(p.members), sockets: slices.Clip(p.sockets)}
	scratch.innerNodes = p.clone()
	for range p.tests {
		scratch.tests = append(scratch.tests, &test{})
	}
	s := &logScanner{logCursor: logCursor{input: file, at: len(p.data)}, process: scratch}
	for range n {
		s.record()
	}
	return s.err == nil
}

func readLogFile(in input.File) ([]byte, error) {
	data := in.Piped
	if data == nil {
		var err error
		if data, err = os.ReadFile(in.Path); err != nil {
			return nil, err
		}
	}
	if Claims(data) {
		return data, nil
	}
	f, err := in.Open() // it is compressed
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Little after the header's end is of use, however far it unpacks.
	const afterEnd = 1 << 20
	data, err = io.ReadAll(io.LimitReader(f, logformat.HeaderSize))
	if len(data) == logformat.HeaderSize {
		all, length := bytes.NewBuffer(data), min(binary.LittleEndian.Uint64(data[logformat.LengthAt:]), math.MaxInt64-afterEnd)
		_, err = all.ReadFrom(io.LimitReader(f, int64(length)+afterEnd))
		data = all.Bytes()
	}
	if err != nil && (!errors.Is(err, io.ErrUnexpectedEOF) || len(data) < logformat.HeaderSize) {
		return nil, fmt.Errorf("%s: %w", in.Path, err)
	}
	return data, nil // if it is cut short, its header will tell
}
