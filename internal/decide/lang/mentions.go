package lang

// This file reads the names in a line before there is a schema to hold them against, as
// when a build must know what to record.

import (
	"regexp"
	"slices"
	"strings"
)

// A Mention is a role that a line speaks of, and perhaps a path from one of its members.
type Mention struct {
	Role string
	Path string // such as "log.committed" or "lastIndex()", or ""
}

var (
	stringPattern = regexp.MustCompile("\"(\\\\.|[^\"\\\\])*\"|'(\\\\.|[^'\\\\])*'|`[^`]*`")

	// It matches the "count(raft" of an aggregate, or else a path with what it starts from.
	mentionPattern = regexp.MustCompile(`\b(?:sum|count|all|any|none|one|map|filter|len)\(\s*([\pL_][\pL\d_]*)\s*[,)]` +
		`|([\pL\d_#\])]*)\.([\pL_][\pL\d_.]*(?:\(\))?)`)
)

// Mentions returns what a line seems to speak of. It may give too much: a path without a
// start is taken for that of the latest aggregate's role, and may be that of an entry.
func Mentions(line string) (mentions []Mention) {
	add := func(m Mention) {
		if m.Role != "" && !slices.Contains(mentions, m) {
			mentions = append(mentions, m)
		}
	}
	scope := scopePattern.FindStringSubmatch(strings.TrimSpace(line))
	if scope == nil {
		return nil
	}
	inv := &Invariant{Scope: scope[1]}
	body, _ := inv.parseException(strings.TrimSpace(line)[len(scope[0]):]) // Parse will say what is wrong
	body, _ = inv.parseQuantifier(body)

	roleOf := map[string]string{}
	for _, n := range inv.Names {
		roleOf[n.Name] = n.Role
		add(Mention{Role: n.Role})
	}
	for _, m := range mentionPattern.FindAllStringSubmatch(stringPattern.ReplaceAllString(body, `""`), -1) {
		aggregated, start, path := m[1], m[2], m[3]
		if aggregated != "" {
			roleOf[""], roleOf["#"] = aggregated, aggregated
			add(Mention{Role: aggregated})
		} else {
			add(Mention{Role: roleOf[start], Path: path})
		}
	}
	return mentions
}
