package runner

import (
	"os"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/base/textfile"
)

// Foreman takes neither the indent nor "export", but other tools that read the file do.
var dotenvLine = pattern.Lazy(`^\s*(?:export\s+)?(\w+)=(.*)$`)

var backslashed = pattern.Lazy(`\\(.)`)

// readDotenv returns the NAME=value lines of a file, if there is one. As in Foreman,
// other lines are passed over, and nothing is expanded.
func readDotenv(path string) (env []string, err error) {
	if info, err := os.Stat(path); err != nil || info.IsDir() { // Python's virtual environments go by this name too
		return nil, nil
	}
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	for f.Scan() {
		match := dotenvLine().FindStringSubmatch(f.Text())
		if match == nil {
			continue
		}
		if strings.Contains(match[2], "\x00") {
			return nil, f.Errorf("the value of %s has a zero byte, which no environment can hold", match[1])
		}
		env = append(env, match[1]+"="+unquoteSetting(match[2]))
	}
	return env, f.Err()
}

func unquoteSetting(text string) string {
	if len(text) < 2 || text[0] != text[len(text)-1] {
		return text
	}
	switch inner := text[1 : len(text)-1]; text[0] {
	case '\'':
		return inner
	case '"':
		return backslashed().ReplaceAllString(strings.ReplaceAll(inner, `\n`, "\n"), "$1")
	}
	return text
}
