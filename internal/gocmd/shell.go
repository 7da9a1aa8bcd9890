package gocmd

import (
	"path/filepath"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// Programs that build nothing, and that shell lines put around a go command.
var inert = strings.Fields(": [ echo exit false kill mkdir printf rm sleep test true wait")

// computed stands for a word that only the running shell can know.
const computed = "\x00"

// Find returns the builds that the command args is seen to make, looking into
// "sh -c" too. If it may make others, as any script may, complete is false.
func Find(args []string) (builds []Build, complete bool) {
	if b, ok := Parse(args); ok {
		if strings.Contains(strings.Join(b.CompileArgs(), ""), computed) {
			return nil, false
		}
		return []Build{b}, true
	}
	switch program := filepath.Base(args[0]); {
	case program == "exec" && len(args) > 1:
		return Find(args[1:])
	case (program == "sh" || program == "bash") && len(args) > 2 && args[1] == "-c":
		return findInScript(args[2])
	default:
		return nil, slices.Contains(inert, program)
	}
}

func findInScript(script string) (builds []Build, complete bool) {
	file, err := syntax.NewParser().Parse(strings.NewReader(script), "")
	if err != nil {
		return nil, false // the shell will say what is wrong
	}
	for node := range syntax.Preorder(file) {
		if _, ok := node.(*syntax.DeclClause); ok {
			return builds, false
		}
		call, ok := node.(*syntax.CallExpr)
		if !ok || len(call.Args) == 0 {
			continue
		}
		var args []string
		for _, word := range call.Args {
			args = append(args, literal(word))
		}
		found, all := Find(args)
		for _, b := range found {
			for _, assign := range call.Assigns {
				if value := literal(assign.Value); value != computed {
					b.Env = append(b.Env, assign.Name.Value+"="+value)
				}
			}
			builds = append(builds, b)
		}
		if !all {
			// After a cd, a generator or the like, there is no telling what
			// a go command will find.
			return builds, false
		}
	}
	return builds, true
}

// literal returns the text of word, or computed.
func literal(word *syntax.Word) string {
	if word == nil {
		return ""
	}
	for node := range syntax.Preorder(word) {
		switch node := node.(type) {
		case *syntax.Word, *syntax.SglQuoted, *syntax.DblQuoted:
		case *syntax.Lit:
			if strings.ContainsAny(node.Value, "*?[{~") {
				return computed
			}
		default:
			return computed
		}
	}
	fields, err := expand.Fields(nil, word)
	if err != nil || len(fields) != 1 {
		return computed
	}
	return fields[0]
}
