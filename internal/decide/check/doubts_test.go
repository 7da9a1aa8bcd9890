package check_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// wantVerdicts checks a table whose rows read "verdict | line | a part of the error or
// of a note". A line with no scope is about every two nodes. A row with no third
// column wants no note.
func wantVerdicts(t *testing.T, table string, runs ...*trace.Run) {
	t.Helper()
	for row := range strings.SplitSeq(strings.TrimSpace(table), "\n") {
		columns := append(strings.Split(strings.TrimSpace(row), " | "), "")
		verdict, line, why := strings.TrimSpace(columns[0]), columns[1], columns[2]
		if !slices.Contains(lang.Scopes, lang.ScopeOf(line)) {
			line = "always forall a, b in node: " + line
		}
		r := infer.Check(runs, []string{line}, infer.Options{})[0]
		said := strings.Join(r.Notes, "\n")
		if r.Err != nil {
			said += "\n" + r.Err.Error()
		}
		if string(r.Verdict) != verdict || !strings.Contains(said, why) || why == "" && said != "" {
			t.Errorf("%s\n\tgot  %s %q\n\twant %s %q", line, r.Verdict, said, verdict, why)
		}
	}
}

// twoNodes returns a run in which each of two nodes has one state.
func twoNodes(t *testing.T, first, second string) *trace.Run {
	t.Helper()
	return readRun(t, fmt.Sprintf(`{"node":"n1","state":%s}`+"\n"+`{"node":"n2","state":%s}`, first, second))
}

func TestFieldsThatNoEntryHas(t *testing.T) {
	const state = `{"term":1,"log":[{"Term":5,"Cmd":{"Op":"put"},"Lease":null}],"peers":{"n9":{"next":1}},"cfg":{"size":3},` +
		`"held":{"lock":true},"none":[],"nothing":{},"blank":{"k":{}},"leader":null}`
	wantVerdicts(t, `
		unknown  | none(a.log, .Trem > a.term) | no entry of log has a field "Trem"; the nearest: "Term"
		unknown  | all(a.log, .Trem > a.term) | field "Trem"
		unknown  | none(a.log, #["Trem"] > a.term) | field "Trem"
		unknown  | none(a.log, (.Trem ?? 0) > a.term) | field "Trem"
		unknown  | none(a.log, .Epoch > a.term) | give it a default
		unknown  | none(a.log, .Cmd.Kind == "put") | field "Kind"
		unknown  | !(first(a.log).Trem > 1) | field "Trem"
		unknown  | !(get(a.log, 0).Trem > 1) | field "Trem"
		unknown  | find(a.log, .Trem > 1) == nil | field "Trem"
		unknown  | findLastIndex(a.log, .Trem > 1) == nil | field "Trem"
		unknown  | sortBy(a.log, .Trem) == a.log | field "Trem"
		unknown  | len(groupBy(a.log, .Trem)) == 1 | field "Trem"
		unknown  | !reduce(a.log, #acc || .Trem == 5, false) | field "Trem"
		unknown  | none(flatten([a.log, b.log]), .Trem > 1) | field "Trem"
		unknown  | none(uniq(concat(take(a.log, 1), b.log)), .Trem > 1) | field "Trem"
		unknown  | let e = a.log[0]; !(e.Trem > 1) | field "Trem"
		unknown  | none(values(a.peers), .nxet > 0) | field "nxet"
		unknown  | none(toPairs(a.peers), #[1].match > 0) | field "match"
		unknown  | none(keys(a.peers), a.peers[#].match > b.peers[#].match) | field "match"
		unknown  | a.cfg.limit == b.cfg.limit | field "limit"
		unknown  | versioned(a.peers, b.peers, "Version") | field "Version"
		unknown  | len(by(a.log, "ID")) == 0 | field "ID"
		unknown  | all(keys(a.blank), a.blank[#].Version == b.blank[#].Version) | field "Version"
		unknown  | always len(filter(node, .trem > 0)) == 0 | field "trem"
		violated | a.term == 2 && none(a.log, .Trem > 1)
		holds    | a.term == 1 || none(a.log, .Trem > 1) | named "Trem"
		holds    | all(a.log, (.TTL ?? 0) >= 0) | named "TTL"
		holds    | all(a.log, .TTL == nil || .TTL > 0) | named "TTL"
		holds    | all(a.log, "TTL" not in # || .TTL > 0) | named "TTL"
		holds    | none(a.log, .Owner?.ID == 1) | named "Owner"
		holds    | none(a.log, .Lease.ID == 1) | named "ID"
		holds    | none(a.none, .Term > 1) | named "Term"
		holds    | !(a.nothing.lock && b.nothing.lock) | named "lock"
		holds    | a.leader.id == nil | named "id"
		holds    | !(a.held["lokc"] && b.held["lokc"]) | nothing in held was ever named "lokc"
		holds    | "lokc" not in a.held | named "lokc"
		holds    | "lokc" not in keys(a.held) | named "lokc"
		holds    | !(a.peers["n8"].next > 1) | named "n8"
		holds    | none(a.log, .Cmd.Op == "Put") | .Cmd.Op was never "Put"
		holds    | all(a.log, .Cmd.Op == "put" && .Lease == nil)`, twoNodes(t, state, state))
}

func TestKindsThatNeverFit(t *testing.T) {
	const state = `{"id":1,"name":"a","balances":{"rent":-5},"next":{"1":4},"ids":[1],"log":[{"Term":5,"On":true}],"any":[1,"s",null]}`
	wantVerdicts(t, `
		unknown  | none(a.balances, # < 0) | values(...) gives its values
		unknown  | all(a.balances, # >= -9) | values(...) gives its values
		unknown  | !(sum(a.balances) < 0) | values(...) gives its values
		unknown  | !(min(a.balances) < 0) | is a string
		unknown  | -5 not in a.balances | can find only a string
		unknown  | none(a.balances, .Term > 0) | values(...) gives its values
		unknown  | none(a.next, # == a.id) | is a string
		unknown  | disjoint(a.next, b.ids) | can find only a number
		unknown  | keys(a.next) != a.ids | for each element
		unknown  | a.name not in a.ids | can find only a number
		unknown  | none(a.log, .Term) | needs a boolean
		unknown  | none(a.log, # > 1) | is a map
		unknown  | none(a.log, .Term == "5") | is a number
		unknown  | none(a.log, len(.Term) > 0) | is a number
		unknown  | none(a.log, .On + 1 > 0) | is a boolean
		unknown  | !(a.balances < b.balances) | is a map
		unknown  | !(max(a.balances, a.id) > 0) | values(...) gives its values
		unknown  | !(max(a.name, a.ids) > 0) | numbers alone or strings alone
		unknown  | !(sort(a.log, "desc")[0].Trem > 1) | field "Trem"
		violated | none(values(a.balances), # < 0)
		holds    | a.id in a.next && subset(a.ids, b.next) && a.next[a.id] == 4
		holds    | none(a.any, # > 1)`, twoNodes(t, state, state))
}

func hashOf(text string) string { return value.OfHash(logformat.Digest([]byte(text))).String() }

func TestHashes(t *testing.T) {
	state := func(text string) string {
		return fmt.Sprintf(`{"x":1,"buf":%s,"same":%s,"text":"same","log":[{"Term":1,"Data":%[2]s}],"m":{%[2]s:1}}`, hashOf(text), hashOf("same"))
	}
	wantVerdicts(t, `
		unknown  | len(a.buf) <= 1024 | len(a.buf) needs the content of a value that was recorded as a hash
		unknown  | len(a.buf) > 1024 | hash
		unknown  | a.buf < b.buf || a.buf > b.buf | hash
		unknown  | a.buf[:1] != "x" | hash
		unknown  | !(a.buf contains "x") | hash
		unknown  | a.buf + "!" != b.buf | hash
		unknown  | sum(a.log, len(.Data)) < 99 | hash
		unknown  | none(a.log, .Data[0] == 1) | hash
		unknown  | all(keys(a.m), len(#) < 99) | hash
		unknown  | always sum(node, len(.buf)) < 99 | hash
		violated | len(a.buf) <= 1024 && a.x == 2
		violated | a.buf == b.buf
		violated | a.same != "same"
		violated | a.same != b.text
		violated | len(a.buf) == 0
		violated | always count(node, .x == 1 || len(.buf) > 9) <= 1
		holds    | a.buf != b.buf && a.same == b.same && a.log == b.log && matching(a.log, b.log, "Term")
		holds    | a.same == "same" && "same" in a.m && a.m["same"] == 1 && a.m[b.text] == 1
		holds    | a.buf != "" && len(a.buf) > 0
		holds    | a.buf != "other" | buf was never "other"
		holds    | always len(uniq(map(node, .buf))) == 2
		unseen   | a.x == 2 => len(a.buf) <= 1024
		holds    | len(a.buf) > 9 => a.x == 1 | its premise may never have been met`, twoNodes(t, state("one"), state("two")))
}

func TestOmittedParts(t *testing.T) {
	state := func(n int) string {
		return fmt.Sprintf(`{"st":{"k":{"Version":1,"Done":"#omitted: a channel"}},"own":{"k":{"Version":%d,"Done":"#omitted: a channel"}},`+
			`"conns":{"#omitted: address %[1]d":{"n":1},"#omitted: address 9":{"n":2}},"part":{"x":%[1]d,"…":"#omitted: more"},"ch":"#omitted: a channel"}`, n)
	}
	wantVerdicts(t, `
		unknown  | a.st == b.st | a.st == b.st depends on what was not recorded (a channel)
		unknown  | a.st != b.st | a channel
		unknown  | agree(a.st, b.st) | agree(a.st, b.st) depends
		unknown  | versioned(a.st, b.st, "Version") | a channel
		unknown  | a.st["k"] in values(b.st) | a channel
		unknown  | a.conns == b.conns | address
		unknown  | subset(a.conns, b.conns) | address
		unknown  | "x" not in a.conns | address
		unknown  | a.part.y == nil | some of a record's fields
		unknown  | len(a.part) == 2 | some of a record's fields
		unknown  | len(a.ch) < 99 | a channel
		unknown  | a.ch > 0 | a channel
		unknown  | always except 1s forall a, b in node: a.st == b.st | --skew
		violated | a.own == b.own
		violated | agree(a.own, b.own)
		violated | a.part == b.part
		violated | a.ch == nil
		holds    | a.own != b.own && versioned(a.own, b.own, "Version")
		holds    | all(keys(a.st), a.st[#].Version <= b.st[#].Version && a.st[#].Done != nil)
		holds    | len(a.conns) == 2 && sum(values(a.conns), .n) == 3 && all(keys(a.conns), a.conns[#].n > 0)
		holds    | a.part.x != b.part.x && keys(a.st) == keys(b.st) && subset(a.st, b.st)`, twoNodes(t, state(1), state(2)))
}

func TestOperationsThatFail(t *testing.T) {
	const state = `{"x":3,"name":"a","m":{"k":"v"},"any":[1,"s"]}`
	wantVerdicts(t, `
		unknown  | len(1..100000000) > a.x | memory budget exceeded
		unknown  | a.x not in 1..100000000 | memory budget exceeded
		unknown  | !(int(a.name) > 0) | int(a.name) failed
		unknown  | !(int(a.name) > b.x) | int(a.name) failed
		unknown  | none(a.any, upper(#) == "1") | upper(#) failed
		unknown  | a.x % (b.x - 3) != 1 | divides by 0
		unknown  | a.x % 1.5 != 1 | needs whole numbers
		holds    | a.x % (b.x - 1) == 1
		violated | int(a.name) > 0 && a.x == 4
		holds    | all(a.any, type(#) != "string" || upper(#) == "S")
		holds    | upper(a.m[a.name]) == nil
		holds    | a.x in 1..5`, twoNodes(t, state, state))
}

// record returns a struct as a Go program's log has it. An embedded field's name begins with "*".
func record(fields map[string]value.Value) value.Value {
	var entries []value.Entry
	for name, v := range fields {
		name, embedded := strings.CutPrefix(name, "*")
		entries = append(entries, value.Entry{Key: value.OfField(name, embedded), Val: v})
	}
	return value.OfMap(entries, value.Value{})
}

func TestRecordsOfGoPrograms(t *testing.T) {
	const state = `{"field":"Term","key":"k","log":0,"st":0,"last":0,"old":{"k":{}},"store.base.rev":7,"store.base.n":1,"n":2}`
	run := twoNodes(t, state, state)
	for i, m := range run.Roles[0].Members {
		header := record(map[string]value.Value{"Index": value.OfInt(1), "Term": value.OfInt(2)})
		entry := record(map[string]value.Value{"*Header": header, "Data": value.OfInt(int64(i))})
		values := map[string]value.Value{
			"log": value.Append(value.EmptyList, entry), "st": value.Put(value.EmptyMap, value.OfString("k"), entry), "last": entry,
		}
		for _, v := range m.Role.Vars {
			if v.Type = "T"; strings.Contains(v.Name, "base.") {
				v.Alias = strings.Replace(v.Name, "base.", "", 1)
			}
			if value.IsSet(values[v.Name]) {
				m.Column(v).Values[0] = values[v.Name]
			}
		}
	}
	wantVerdicts(t, `
		holds    | a.log[0].Term == 2 && a.last.Term == 2 && a.last.Header.Term == 2 && "Term" in a.last
		holds    | b.last[a.field] == 2 && a.field in b.last
		holds    | b.st[a.key].Term == 2 && all(keys(a.st), a.st[#].Term == b.st[#].Term && b.st[#].Term > 0)
		holds    | by(a.log, "Index")[1].Term == 2 && last(a.log).Term == 2 && find(a.log, .Term == 2).Index == 1
		holds    | sortBy(a.log, .Index)[0].Term == 2 && groupBy(a.log, .Term)[2][0].Index == 1 && reduce(a.log, #acc + .Term, 0) == 2
		holds    | all(flatten([uniq(a.log), concat(b.log, take(a.log, 1))]), .Term == 2) && toPairs(a.st)[0][1].Term == 2
		violated | matching(by(a.log, "Index"), by(b.log, "Index"), "Term")
		violated | versioned(a.st, b.st, "Term")
		unknown  | all(a.log, .Ptr == nil) | field "Ptr"
		unknown  | a.last["Trem"] != 2 | the nearest: "Term"
		unknown  | "Trem" not in a.last | field "Trem"
		unknown  | all(keys(a.old), (a.old[#].Version ?? 0) <= (b.old[#].Version ?? 0)) | record the run again
		unknown  | all(keys(a.old), a.old[#].Version != b.old[#].Version || a.old[#] == b.old[#]) | record the run again
		unknown  | versioned(a.old, b.old, "Version") | record the run again
		holds    | a.store.rev == 7 && a.store.base.rev == 7 && a.rev == 7 && a.store.n == 1 && a.n == 2`, run)
}

func TestGaps(t *testing.T) {
	const text = `{"node":"n1","state":{"x":1,"y":1,"log.last":1}}
{"node":"n2","state":{"x":1,"y":2,"log.last":1}}
{"node":"c","role":"client","state":{"x":1}}`
	with := func(role, variable string) *trace.Run {
		run := readRun(t, text)
		run.Gaps = []trace.Gap{{Role: role, Var: variable, Cause: "the cause", Remedy: "the remedy"}}
		return run
	}
	wantVerdicts(t, `
		unknown  | a.x == 1 | the cause; the remedy
		unknown  | a.x == 2 => a.y == 2 | the cause
		unknown  | always exists a in node: a.y == 3 | the cause
		unknown  | always sum(node, .x) == 3 | the cause
		unknown  | always count(node, .x == 1) == 3 | the cause
		unknown  | always len(node) > 2 | the cause
		unknown  | always all(node, .x == 1) => any(node, .y == 3) | the cause
		violated | a.y == b.y
		violated | always all(node, .y == 1)
		violated | always one(node, .x == 1)
		violated | always forall a in node: count(node, .x == a.x) <= 1
		violated | always forall a in node: a.y == 1 && sum(node, .x) == 3
		violated | always sum(client, .x) == 3
		holds    | always forall c in client: c.x == 1`, with("node", ""))
	wantVerdicts(t, `
		unknown  | a.last == 1 | the cause
		violated | always sum(node, .last) == 3
		holds    | a.x == 1`, with("node", "log"))
	wantVerdicts(t, `
		unknown  | always forall c in client: c.x == 1 | the cause
		unknown  | always forall s in server: s.x == 1 | no role "server" was recorded; the nearest: "node" "client"; but the cause
		violated | always sum(node, .x) == 3`, with("", ""), readRun(t, text))
}

func TestMinerKeepsToWhatWasRecorded(t *testing.T) {
	var text strings.Builder
	for i := range 600 {
		entry := fmt.Sprintf(`{"Version":%d,"Done":"#omitted: a channel","Data":%s,"In":{"Deep":{"N":%[1]d}}}`, i/6, hashOf(fmt.Sprint(i/6)))
		fmt.Fprintf(&text, `{"node":"n%d","send":"m%d",`, i%3, i)
		if i > 0 {
			fmt.Fprintf(&text, `"recv":"m%d",`, i-1)
		}
		fmt.Fprintf(&text, `"state":{"n":%d,"st":{"k":%s},"log":[%[2]s],"ch":"#omitted: a channel","mode":%s,"hashes":[%[3]s],"seq":"#%016x"}}`+"\n",
			i/6, entry, hashOf(fmt.Sprint(i/3%2)), i)
	}
	run := readRun(t, text.String())
	report, err := infer.Mine([]*trace.Run{run}, infer.Options{All: true})
	if err != nil || len(report.Invariants) == 0 {
		t.Fatalf("got %v, %v", report, err)
	}
	var lines []string
	for _, row := range report.Invariants {
		lines = append(lines, row.Text)
	}
	for _, r := range infer.Check([]*trace.Run{run}, lines, infer.Options{}) {
		if r.Verdict != infer.Holds || strings.Contains(r.Text, `"#`) {
			t.Errorf("%s was mined, and is %s: %v", r.Text, r.Verdict, r.Err)
		}
	}

	run.Gaps = []trace.Gap{{Cause: "the cause"}}
	report, _ = infer.Mine([]*trace.Run{run, run}, infer.Options{})
	ofGaps := slices.DeleteFunc(report.Warnings, func(w string) bool { return !strings.Contains(w, "the cause") })
	if len(ofGaps) != 1 {
		t.Errorf("got the warnings %q, want one", ofGaps)
	}
}
