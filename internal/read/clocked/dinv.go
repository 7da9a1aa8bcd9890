package clocked

// Beside GoVector's log of a node, Dinv writes NODEEncoded.txt: a JSON object
// for each dump of variables, with the node's clock at the time.

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

const dinvSuffix = "Encoded.txt"

var dinvStart = regexp.MustCompile(`^\s*\{\s*"Dump"\s*:`)

func isDinvDump(head []byte) bool { return dinvStart.Match(head) }

type dinvDump struct {
	Dump []struct {
		VarName string
		Value   json.RawMessage
	}
	ID          string // of the program point
	VectorClock []byte // a map, in package gob's encoding
}

func (s *scanner) scanDinvDump() error {
	host, ok := strings.CutSuffix(strings.TrimSuffix(filepath.Base(s.log.path), ".gz"), dinvSuffix)
	if !ok {
		return fmt.Errorf("%s: only the file's name says whose dumps these are; keep the one that Dinv gave it, NODEEncoded.txt", s.log.path)
	}
	values := new(jsontext.Decoder)
	for s.nextWords() {
		e, err := s.dump(host, []byte(s.line), values)
		if err != nil {
			return s.damaged(err)
		}
		s.add(e)
	}
	return nil
}

func (s *scanner) dump(host string, line []byte, values *jsontext.Decoder) (*stampedEvent, error) {
	check := jsontext.Scan(line)
	check.Value()
	if check.Err != nil {
		return nil, check.Err
	}
	var d dinvDump
	if err := json.Unmarshal(line, &d); err != nil {
		return nil, fmt.Errorf("not a dump of Dinv's: %w", err)
	}
	var counts map[string]uint64
	if err := gob.NewDecoder(bytes.NewReader(d.VectorClock)).Decode(&counts); err != nil {
		return nil, fmt.Errorf(`"VectorClock" is not a clock in gob's encoding: %w`, err)
	}
	var clock []namedCount
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		if counts[name] > math.MaxInt64 {
			return nil, errors.New(`"VectorClock" has a count that is out of range`)
		}
		clock = append(clock, namedCount{name, int64(counts[name])})
	}
	e, err := s.stamp(host, clock, s.file.Line())
	if err != nil {
		return nil, err
	}
	e.dump = true
	if d.ID != host {
		e.point = d.ID
	}
	for _, pair := range d.Dump {
		if pair.VarName != "" && pair.Value != nil { // Dinv leaves a blank pair for each nil
			e.fields = append(e.fields, field{pair.VarName, values.Decode(pair.Value, value.Value{})})
		}
	}
	return e, nil
}
