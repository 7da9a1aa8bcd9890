package main

import (
	"fmt"
	"os"

	"github.com/pelletier/go-toml/v2"

	"github.com/cutmine/cutmine/tools/internal/example"
)

// A bug is planted by a change of one file, and leaves the system serving.
type bug struct {
	Name string
	example.Change
}

// plantedBugs returns those with which the yardstick tries an example.
func plantedBugs(s setup) ([]bug, error) {
	file := s.path("yardstick.toml")
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var system struct{ Bug []bug }
	if err := toml.Unmarshal(text, &system); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return system.Bug, nil
}
