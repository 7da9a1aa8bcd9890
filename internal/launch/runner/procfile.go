package runner

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// Foreman allows only ASCII names without dots.
var procfileLine = pattern.Lazy(`^([\pL\pM\pN_][\pL\pM\pN_.-]*)\s*:\s*(.*)$`)

// ReadProcfile reads a file in Foreman's format: a line is blank, a # comment,
// or "name: shell command". As in Foreman, each node gets a PORT of its own.
// It also gets the variables of a .env beside the file, which win over ours.
func ReadProcfile(path string) ([]Node, error) {
	env, err := readDotenv(filepath.Join(filepath.Dir(path), ".env"))
	if err != nil {
		return nil, err
	}
	port, err := firstPort(env)
	if err != nil {
		return nil, err
	}
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()

	var nodes []Node
	lineOf := make(map[string]int)
	for f.Scan() {
		line := strings.TrimSpace(f.Text())
		if line == "" || strings.HasPrefix(line, "#") {
			continue
		}
		match := procfileLine().FindStringSubmatch(line)
		if match == nil {
			return nil, f.Errorf(`want "name: command", with a name of letters, digits, '_', '-' and '.'`)
		}
		name, command := match[1], match[2]
		switch {
		case command == "":
			return nil, f.Errorf("%s has no command", name)
		case lineOf[name] != 0:
			return nil, f.Errorf("%s is already the name of line %d", name, lineOf[name])
		}
		lineOf[name] = f.Line()
		nodes = append(nodes, Node{
			Name: name,
			Args: []string{"/bin/sh", "-c", command},
			Env:  append(slices.Clip(env), fmt.Sprint("PORT=", port+100*len(nodes))),
		})
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	if len(nodes) == 0 {
		return nil, fmt.Errorf(`%s has no "name: command" line`, path)
	}
	return nodes, nil
}

func firstPort(env []string) (int, error) {
	text := os.Getenv("PORT")
	for _, setting := range env {
		if given, ok := strings.CutPrefix(setting, "PORT="); ok {
			text = strings.TrimSpace(given)
		}
	}
	port, err := strconv.Atoi(cmp.Or(text, "5000"))
	if err != nil {
		return 0, fmt.Errorf("PORT is %q, not a port number", text)
	}
	return port, nil
}
