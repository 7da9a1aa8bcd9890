package lang

import (
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/trace"
)

func testSchema(t testing.TB) *Schema {
	t.Helper()
	run, err := trace.ReadJSONL("test", strings.NewReader(`
{"node":"a","role":"raft","state":{"Term":1,"state":2,"log.committed":3,"log.last()":4,"log.size":1,"snap.size":2,"on":true,"name":"a","peers":{"b":{"next":1}},"in":1,"orig(x)":1}}
{"node":"b","role":"odd role","state":{"x":1,"l":[1]}}`))
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range run.Roles[0].Vars {
		switch v.Name {
		case "state":
			v.Constants = []trace.Constant{{Name: "Leader", Value: value.OfInt(2)}}
		case "snap.size":
			v.Constants = []trace.Constant{{Name: "Large", Value: value.OfInt(2)}}
		}
	}
	return NewSchema(run)
}

func TestPrintsWhatItReads(t *testing.T) {
	schema := testSchema(t)
	for line := range strings.Lines(`always forall a, b in raft: a.state == Leader && b.state == Leader => a.Term != b.Term
drained forall a in raft, b in "odd role": a.committed >= b.x - (a.last() - 1) * -2
settled exists a in raft: !a.on || a.name not in a.peers
always sum(raft, .Term) + count(role("odd role"), .x > 0) == 2 * len(raft)
always acyclic(map(raft, [.name, #["in"]]))
always forall a in raft: a.log.size == a["orig(x)"] => a.peers[a.name].next < 18446744073709551615
always forall a in raft: all(keys(a.peers), (a.peers[#].next ?? 0) > 0)
quiet forall a, b in raft: node(a) != node(b) => all(keys(a.peers), let k = #; k in b.peers && all(keys(a.peers[k]), a.peers[k][#] == b.peers[k][#]))
finally forall k in raft: all(raft, let k2 = #; count(raft, # != k2 && .Term == k2.Term && # != k) < 2)
message forall a -> b in raft: at(a) == "f.go:1 # =>" => b.Term >= a.Term
chain forall a in raft -> b in "odd role": b.l[1:] == [a.Term]
step forall old -> new in raft: (old.on ? 1 : 2) ** 2 < -new.Term`) {
		line = strings.TrimSpace(line)
		inv, err := Parse(StripComment(line+" # a comment (with a bracket"), schema)
		if err != nil {
			t.Errorf("%s: %v", line, err)
			continue
		}
		again, err := Parse(inv.String(), schema)
		if err != nil || again.Body().String() != inv.Body().String() || !strings.Contains(line, "**") && inv.String() != line {
			t.Errorf("read %s\nprinted %s (%v)", line, inv, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	schema := testSchema(t)
	for line, want := range map[string]string{
		"forall a in raft: a.on":                           "begins with its scope",
		"always forall a raft: a.on":                       "a quantifier reads like",
		"always forall a, a in raft: a.on":                 "bound twice",
		"always forall a -> b in raft: a.on":               `not "->"`,
		"message forall a, b in raft: a.on":                "a -> b",
		"always forall a in rafts: true":                   `no role "rafts" was recorded; the nearest: "raft"`,
		"always forall a in raft: a.term > 0":              `no variable "term" was recorded for raft; the nearest: "Term"`,
		"always forall a in raft: a.size > 0":              `"size" may be`,
		"always forall a in raft: a.state == Lead":         `Lead is not a bound name, a role or a constant; the nearest: "Leader"`,
		"always forall a in raft: a.on => a.on => a.on":    "at most one",
		"always forall a in raft: a.on =>":                 "an expression is missing",
		"always forall a in raft: a.Term +":                "unexpected token",
		"always forall a in raft: a.Term":                  "a number, not a condition",
		`always forall a in raft: a.state != "Leader"`:     "a.state is a number, but",
		`always forall a in raft: a.state in ["Leader"]`:   `a.state is a number, but "Leader" is a string`,
		"always forall a in raft: a.state != Large":        `Large is no constant of the type of a.state; the nearest: "Leader"`,
		"always forall a in raft: a.on ==> a.on":           `written "=>"`,
		"always forall a in raft: a.name != null":          `written "nil"`,
		"always forall a in raft: exists b in raft: b.on":  "a quantifier comes once",
		"always forall a in raft: Term > 0":                "a.Term",
		"always count(raft) == 3":                          "len(raft)",
		`always forall a in raft: a.name matches "("`:      "missing closing )",
		`always forall a in "odd role": a.l.size < 3`:      "needs a number",
		"always forall a in raft: !a.name":                 "needs a boolean",
		"always count(raft, .Term) < 2":                    "needs a boolean for each element",
		"always forall a in raft: subsets(a.peers, 1)":     "no function subsets",
		"always forall a in raft: subset(a.peers)":         "takes 2 arguments",
		"step forall a -> b in raft: sum(raft, .Term) > 0": "not of a whole role",
	} {
		if _, err := Parse(line, schema); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func eval(t *testing.T, source string) value.Value {
	t.Helper()
	e, err := Template(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return Compile(e)(&Env{})
}

func TestAgreesWithExpr(t *testing.T) {
	for source := range strings.SplitSeq(`1 + 2 * 3 - 7 / 2; -7 % 3; 2 ** 10; -2 ** 2; "a" + "b" < "b"; 1 < 2 <= 2; not (1 == 1.0); nil ?? 3
[1, 2, 3][-1]; [1, 2, 3][1:]; "abc"[:2]; {"a": {"b": 2}}.a.b; {"a": 1}["b"]; "a" in {"a": 1}; 2 not in [1, 3]; len("né"); abs(-2.5)
sum([1, 2.5]); count([1, 2, 3], # > 1); one([1, 2], # > 1); all([], # > 1); any([1], # > 1); none([1], # > 1); max(1, 3, 2); min([2, 1])
map(filter([5, 6, 7], # > 5), # + #index); let n = 2 @ map([1, 2], let m = # @ sum([1, 2], # * m + n)); sort([2, 1]); reverse([1, 2])
sort(keys({"b": 1, "a": 2})); true ? 1 : 2; "abc" matches "^a"; upper("a") startsWith "A"; 2 in 1..3; let n = 1 @ find([1, 2], # > n)
reduce([1, 2, 3], #acc + #, 1); uniq([1, 1]); bitand(6, 3); int("4"); split("a,b", ","); [1, 2] | map(# * 2)`, "\n") {
		for source := range strings.SplitSeq(source, "; ") {
			source = strings.ReplaceAll(source, " @", ";")
			want, err := expr.Eval(source, nil)
			if err != nil {
				t.Fatalf("%s: %v", source, err)
			}
			if got := eval(t, source); !value.Same(got, value.Of(want)) {
				t.Errorf("%s = %v, but expr says %v", source, got, want)
			}
		}
	}
}

func TestOwnMeanings(t *testing.T) {
	for source, want := range map[string]bool{
		"9223372036854775807 + 1 == 9223372036854775808":    true,
		"18446744073709551615 - 18446744073709551614 == 1":  true,
		"9007199254740993 == 9007199254740992":              false,
		`{"a": 1}.b <= 1 || {"a": 1}.b > 1`:                 false,
		`3 in {"3": 1} && {"3": 1}[3] == 1`:                 true,
		"[1, 2] < [1, 3] && [1] < [1, 0]":                   true,
		`subset([1, 1], [2, 1]) && subset(["a"], {"a": 0})`: true,
		"subset([1, 3], [2, 1])":                            false,
		"disjoint([1], [2]) && !disjoint([1, 2], [2])":      true,
		`agree({"a": 1, "b": 2}, {"b": 2, "c": 3})`:         true,
		`agree({"b": 1}, {"b": 2})`:                         false,
		"prefix([1], [1, 2]) && !prefix([1, 2], [1])":       true,
		"prefix([2], [1, 2])":                               false,
		`acyclic({"a": "b", "b": "b", "c": "z"})`:           true,
		"acyclic([[1, 2], [2, 3], [3, 1]])":                 false,
	} {
		if got := value.IsTrue(eval(t, source)); got != want {
			t.Errorf("%s is %v", source, got)
		}
	}
}
