package overlay

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/load"
)

// Two of the go command's tools get the wrong files under an overlay. This file
// writes the -toolexec script that gives them the right ones.
//
// The cover tool is handed the files on disk, and would so make a program with
// coverage but without its hooks. Vet, which "go test" runs, is handed the
// rewritten files, and would so judge code that the user never wrote.

const toolexecScript = `#!/bin/sh
case $1 in
*/cover)
	for arg; do
		shift
		case $arg in
%s		esac
		set -- "$@" "$arg"
	done;;
*/vet)
	for arg; do
		case $arg in
		*/vet.cfg) command -p sed -f %s "$arg" >"$arg.plain" && command -p mv "$arg.plain" "$arg" || exit;;
		esac
	done;;
esac
exec%s "$@"
`

// toolexecFlag returns the flag that runs the script.
func (m *mounting) toolexecFlag(overlay load.OverlayFile) (string, error) {
	var toRewritten, toOriginal strings.Builder
	for _, path := range slices.Sorted(maps.Keys(overlay.Replace)) {
		rewritten := overlay.Replace[path]
		fmt.Fprintf(&toRewritten, "\t\t%s) arg=%s;;\n", shellWord(path), shellWord(rewritten))
		// The standard library's hooks need one another, and vet reports nothing there.
		if rewritten != "" && !m.isHook(path) {
			fmt.Fprintf(&toOriginal, "s|%s|%s|\n", sedPattern.Replace(jsonString(rewritten)),
				sedReplacement.Replace(jsonString(cmp.Or(m.prog.UserOverlay[path], path))))
		}
	}
	sedScript, err := m.cache.store("originals.sed", []byte(toOriginal.String()), 0o600)
	if err != nil {
		return "", err
	}
	var theirs strings.Builder
	for _, word := range gocmd.SplitWords(gocmd.FlagValue(gocmd.SplitWords(m.prog.Tool.GOFLAGS), "toolexec")) {
		theirs.WriteString(" " + shellWord(word))
	}
	script := fmt.Sprintf(toolexecScript, &toRewritten, shellWord(sedScript), &theirs)
	path, err := m.cache.store("toolexec", []byte(script), 0o700)
	return gocmd.QuoteWord("-toolexec=" + gocmd.QuoteWord(path)), err
}

var (
	sedPattern     = strings.NewReplacer(`\`, `\\`, `|`, `\|`, `.`, `\.`, `*`, `\*`, `[`, `\[`, `^`, `\^`, `$`, `\$`)
	sedReplacement = strings.NewReplacer(`\`, `\\`, `|`, `\|`, `&`, `\&`)
)

// jsonString returns s as it stands in vet's configuration file.
func jsonString(s string) string {
	quoted, _ := json.Marshal(s) // cannot fail for a string
	return string(quoted)
}

func shellWord(s string) string {
	word, _ := syntax.Quote(s, syntax.LangPOSIX) // fails only for control characters
	return word
}
