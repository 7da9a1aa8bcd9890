package trace_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/trace"
)

// numbered repeats a format with each number below n.
func numbered(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, strings.ReplaceAll(format, "'", `"`), i)
	}
	return b.String()
}

func TestLimits(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{numbered(2001, "{'node':%d}\n"), "stdin:2001: more than 2000 nodes"},
		{numbered(2001, "{'node':'a','clock':{'%d':1}}\n"), "more than 2000 nodes"},
		{numbered(2001, "n%d {'n%[1]d':1}\n.\n"), "stdin:4001: more than 2000 nodes"},
		{numbered(10_001, "{'node':'a','state':{'x%d':1}}\n"), `stdin:10001: the role "node" has more than 10000 variables`},
		{numbered(10_001, "a {'a':1%05d}\nx%[1]d=1\n"), `stdin:20001: the role "node" has more than 10000 variables`},
		{numbered(2001, "{'node':'a','members':{'%d':{'role':%[1]d}}}\n"), "more than 2000 roles"},
		{`{"node":"a","send":[` + strings.Repeat("1,", 600_000) + "1]}", `stdin:1: "send" takes the line past 500000 entries`},
		{`a {"a":1}` + strings.Repeat("\n"+strings.Repeat("x", 1<<20), 17), "stdin:17: the message is longer than 16 MiB"},
		{numbered(2000, "{'node':%d,'state':{'x%[1]d':1,'y%[1]d':1}}\n"), "the limit on their product is 5000000"},
	} {
		_, err := trace.Reader{Stdin: strings.NewReader(test.text)}.Read("-")
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.40q: got %v, want %s", test.text, err, test.want)
		}
	}
}
