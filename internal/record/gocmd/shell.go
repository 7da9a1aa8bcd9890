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
func Find(args []string) (builds []Command, complete bool) {
	switch program := filepath.Base(args[0]); {
	case program == "go":
		c := Parse(args[1:])
		if !c.Builds() || strings.Contains(strings.Join(c.CompileArgs(), ""), computed) {
			return nil, false
		}
		return []Command{c}, true
	case program == "exec" && len(args) > 1:
		return Find(args[1:])
	case (program == "sh" || program == "bash") && len(args) > 2 && args[1] == "-c":
		return findInScript(args[2])
	default:
		return nil, slices.Contains(inert, program)
	}
}

func findInScript(script string) (builds []Command, complete bool) {
	file, err := syntax.NewParser().Parse(strings.NewReader(script), "")
	if err != nil {
		return nil, false // the shell will say what is wrong
	}
	ran := false // a program of the module has run to its end, and may have written source
	for node := range syntax.Preorder(file) {
		stmt, ok := node.(*syntax.Stmt)
		if !ok {
			continue
		}
		found, all := findInStatement(stmt)
		if ran && len(found) > 0 {
			return builds, false
		}
		builds = append(builds, found...)
		if !all {
			// After a cd, a generator or the like, there is no telling what
			// a go command will find.
			return builds, false
		}
		ran = ran || !stmt.Background && slices.ContainsFunc(found, func(c Command) bool { return c.Verb == "run" })
	}
	return builds, true
}

// findInStatement is Find for one statement, without those within it.
func findInStatement(stmt *syntax.Stmt) (builds []Command, complete bool) {
	for _, redirect := range stmt.Redirs {
		if file := literal(redirect.Word); file == computed || IsFile(file) {
			return nil, false
		}
	}
	if _, declares := stmt.Cmd.(*syntax.DeclClause); declares {
		return nil, false
	}
	call, ok := stmt.Cmd.(*syntax.CallExpr)
	if !ok {
		return nil, true
	}
	var env, args []string
	for _, assign := range call.Assigns {
		name, value := assign.Name.Value, literal(assign.Value)
		if SteersBuild(name) && (value == computed || len(call.Args) == 0) {
			return nil, false
		}
		if value != computed {
			env = append(env, name+"="+value)
		}
	}
	for _, word := range call.Args {
		args = append(args, literal(word))
	}
	if len(args) == 0 {
		return nil, true
	}
	if slices.ContainsFunc(args, IsFile) && args[0] == "rm" {
		return nil, false
	}
	builds, complete = Find(args)
	for i := range builds {
		builds[i].Env = slices.Concat(env, builds[i].Env)
	}
	return builds, complete
}

// SteersBuild reports whether the environment variable of that name may change
// which files the go command compiles.
func SteersBuild(name string) bool {
	return strings.HasPrefix(name, "GO") || slices.Contains([]string{"CC", "CGO_ENABLED", "HOME", "PATH"}, name)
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
