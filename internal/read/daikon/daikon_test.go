package daikon_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

const declsV1 = `VarComparability
implicit

DECLARE
f(int *;):::ENTER
p
int *  # isParam=true
hashcode
1
p[]
int[]
int[]
2[3]
limit
int
int = 9
-1

DECLARE
f(int *;):::EXIT1
p
int *
hashcode
4
names[]
char *[]
java.lang.String[]
5[3]

DECLARE
f(int *;):::EXIT2
p
int *
hashcode
4
`

const declsV2 = `# Two exits of one function.
decl-version 2.0
var-comparability implicit

ppt f(int\_*;):::ENTER
  ppt-type enter
  variable p
    rep-type hashcode
    dec-type int\_*
    comparability 1
  variable p[]
    rep-type int[]
    dec-type int[]
    comparability 2[3]
  variable limit
    rep-type int
    dec-type int
    constant 9

ppt f(int\_*;):::EXIT1
  variable p
    rep-type hashcode
    dec-type int\_*
    comparability 4
  variable names[]
    rep-type string[]
    dec-type char\_*[]
    comparability 5[3]

ppt f(int\_*;):::EXIT2
  variable p
    rep-type hashcode
    dec-type int\_*
    comparability 4
`

// The second call returns first. A bar stands for a line break.
var samples = strings.ReplaceAll(`
f(int *;):::ENTER|this_invocation_nonce|0|p|0x10|1|p[]|[ 1 -2 ]|1

f(int *;):::ENTER|this_invocation_nonce|1|p|null|1|p[]|nonsensical|2

f(int *;):::EXIT2|this_invocation_nonce|1|p|0x0|0

f(int *;):::EXIT1|this_invocation_nonce|0|p|17|1|names[]|["a \"b\"\n" null]|1
`, "|", "\n")

const wantSamples = `f(int *;):::ENTER
	p (int *, opaque, class 1): 16 nil
	p[] (int[], class 2): [1, -2] unset
	limit (int): 9 9
f(int *;):::EXIT
	p (int *, opaque, class 4): nil 17
	orig(p) (int *, opaque, class 4): nil 16
	orig(p[]) (int[]): unset [1, -2]
f(int *;):::EXIT1
	p (int *, opaque, class 4): 17
	names (char *[], class 5): ["a \"b\"\n", nil]
	orig(p) (int *, opaque, class 4): 16
	orig(p[]) (int[]): [1, -2]
f(int *;):::EXIT2
	p (int *, opaque, class 4): nil
	orig(p) (int *, opaque, class 4): nil
	orig(p[]) (int[]): unset
`

func TestDaikon(t *testing.T) {
	readtest.InFolder(t, map[string]string{
		"v1.decls": declsV1, "v2.decls.gz": readtest.Zip(declsV2), "s.dtrace": samples, "s.dtrace.gz": readtest.Zip(samples),
		"whole":   declsV2 + samples,
		"windows": "\uFEFF" + strings.ReplaceAll(declsV1+samples, "\n", "\r\n"),
		"stack":   declsV1 + strings.NewReplacer("this_invocation_nonce\n0\n", "", "this_invocation_nonce\n1\n", "").Replace(samples),
		"escaped": declsV2 + strings.ReplaceAll(samples, "int *", `int\_*`),
		"torn":    declsV2 + samples + "\nf(int *;):::ENTER\nthis_invocation_nonce\n2\np\n0x2",
	})
	for _, paths := range []string{"v1.decls s.dtrace", "s.dtrace.gz v2.decls.gz", "whole", "windows", "stack", "escaped", "torn"} {
		runs, err := trace.Read(strings.Fields(paths)...)
		if err != nil || len(runs) != 1 {
			t.Errorf("%s: %d runs, error %v", paths, len(runs), err)
			continue
		}
		if got := readtest.History(runs[0]); got != wantSamples || !runs[0].Nodes[0].Sampled {
			t.Errorf("%s: got\n%swant\n%s", paths, got, wantSamples)
		}
		if (len(runs[0].Warnings) == 1) != (paths == "torn") {
			t.Errorf("%s: warnings are %q", paths, runs[0].Warnings)
		}
	}
}

// Records and line endings must survive the seams between stretches of a file.
func TestLongDaikonTrace(t *testing.T) {
	const calls = 5000
	text := declsV1 + strings.Repeat(samples, calls)
	lines := strings.Count(text, "\n")
	readtest.InFolder(t, map[string]string{
		"good": strings.ReplaceAll(text, "\n", "\r\n"),
		"cut":  readtest.Zip(text)[:len(readtest.Zip(text))/2],
		"bad":  text + "\nf(int *;):::EXIT2\np\nx\n1\n",
	})
	runs, err := trace.Read("good", "cut")
	if err != nil {
		t.Fatal(err)
	}
	if good, cut := runs[0].Nodes[0].Len(), runs[1].Nodes[0].Len(); good != 2*calls || cut >= good || len(runs[1].Warnings) != 1 {
		t.Errorf("read %d and %d entries, and warned %q", good, cut, runs[1].Warnings)
	}
	if _, err := trace.Read("bad"); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("bad:%d: ", lines+4)) {
		t.Errorf("error is %v, want one about line %d", err, lines+4)
	}
}

func TestBadDaikonFiles(t *testing.T) {
	changed := func(old, with string) string { return strings.Replace(declsV2+samples, old, with, 1) }
	for text, want := range map[string]string{
		declsV1:                                 "t: declarations but no samples",
		samples:                                 "t:2: the program point `f(int *;):::ENTER` is not declared",
		changed("2.0", "3.0"):                   "t:2: decl-version `3.0`",
		changed("rep-type int\n", "\n"):         `"limit" of "f(int *;):::ENTER" has no rep-type`,
		changed("rep-type int[]", "rep-type x"): `t:12: the rep-type of "p[]" must be`,
		changed("[ 1 -2 ]", "[ 1 x ]"):          "t:43: the value of \"p[]\" must be a Daikon int array, not `[ 1 x ]`",
		changed("p\n0x10", "q\n0x10"):           "t:39: found `q` where",
		changed("0x10\n1", "0x10\n7"):           "must be 0, 1 or 2",
		changed("p[]\nnonsensical\n2\n", ""):    `the record ends too soon: "p[]" has no value`,
		declsV2 + "\nppt f(int\\_*;):::EXIT2\n": "was declared before, with other variables",
	} {
		readtest.InFolder(t, map[string]string{"t": text})
		if _, err := trace.Read("t"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %s", err, want)
		}
	}
}
