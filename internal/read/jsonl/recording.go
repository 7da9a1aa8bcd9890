package jsonl

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A jsonRecording is what "recording" says of the run as a whole. Any line may
// have it, and an export has it on the first.
type jsonRecording struct {
	Gaps      []jsonGap `json:"gaps,omitempty"`
	Deaths    []string  `json:"deaths,omitempty"`
	Stopped   int64     `json:"stopped,omitempty"`
	Teardown  int64     `json:"teardown,omitempty"`  // later events are part of the stop
	Ending    []string  `json:"ending,omitempty"`    // the nodes whose last event is part of the stop
	OwnClocks bool      `json:"ownClocks,omitempty"` // the times of two nodes cannot be compared
}

type jsonGap struct {
	Role   string `json:"role,omitempty"`
	Var    string `json:"var,omitempty"`
	Cause  string `json:"cause"`
	Remedy string `json:"remedy,omitempty"`
}

// describeRecording returns the "recording" of a run, or nil if it needs none.
func describeRecording(run *model.Run) []byte {
	r := jsonRecording{Deaths: run.Deaths, Stopped: model.Stopped(run), Teardown: model.Teardown(run), OwnClocks: model.IsTimed(run) && !run.Observed}
	for _, gap := range run.Gaps {
		r.Gaps = append(r.Gaps, jsonGap(gap))
	}
	for _, n := range run.Nodes {
		if model.IsEnding(n) {
			r.Ending = append(r.Ending, n.Name)
		}
	}
	text, _ := json.Marshal(r) // it has only strings, numbers and booleans
	if string(text) == "{}" {
		return nil
	}
	return text
}

func (j *reader) addRecording(text []byte) error {
	var r jsonRecording
	if json.Unmarshal(text, &r) != nil {
		return fmt.Errorf(`"recording" %w`, input.MustBe(`an object such as {"gaps":[{"cause":"the log is full"}]}`, text))
	}
	for _, gap := range r.Gaps {
		j.Lack(model.Gap(gap))
	}
	for _, death := range r.Deaths {
		if !slices.Contains(j.Run.Deaths, death) {
			j.Run.Deaths = append(j.Run.Deaths, death)
		}
	}
	j.SetStopped(max(model.Stopped(j.Run), r.Stopped))
	j.SetTeardown(max(model.Teardown(j.Run), r.Teardown))
	j.ending = append(j.ending, r.Ending...)
	j.ownClocks = j.ownClocks || r.OwnClocks
	return nil
}
