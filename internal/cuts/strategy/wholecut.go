package strategy

import "github.com/cutmine/cutmine/trace"

// WholeCut puts the states of all the nodes together.
var WholeCut = &Strategy{Name: "whole-cut", Points: func(_ *trace.Run, cut []int32) [][]trace.Event {
	if all := frontier(cut); all != nil {
		return [][]trace.Event{all}
	}
	return nil
}}
