package check_test

import "testing"

func TestTimes(t *testing.T) {
	const exact = `{"node":"n","time":100,"state":{"seen":100,"until":{"Seconds":0,"Nanos":250}}}
		{"node":"n","time":200}`
	wantVerdicts(t, `
		holds    | always forall a in node: a.seen <= time(a) && time(a) < a.until
		violated | always forall a in node: time(a) == a.seen
		violated | always forall a in node: a.until - time(a) > 50
		holds    | step forall old -> new in node: time(new) - time(old) == 100`, readRun(t, exact))

	// The first write was made between 100 and 150, and the second between 200 and 230.
	const recorded = `{"node":"n","time":100,"idleAt":150,"idle":true,"deferred":true,"state":{"seen":100,"on":true}}
		{"node":"n","time":200,"idleAt":230,"idle":true,"state":{"seen":200,"on":false}}`
	wantVerdicts(t, `
		holds    | always forall a in node: a.seen <= time(a) && time(a) <= a.seen + 50
		unknown  | always forall a in node: time(a) <= a.seen + 40 | between two readings
		holds    | always forall a in node: !a.on => time(a) <= a.seen + 40
		violated | always forall a in node: time(a) < a.seen
		holds    | always forall a in node: !(time(a) < a.seen)
		unknown  | always forall a in node: time(a) == a.seen | allow a margin
		unknown  | always forall a in node: abs(time(a) - a.seen) < 20 | allow a margin
		holds    | step forall old -> new in node: time(new) - time(old) >= 50
		unknown  | step forall old -> new in node: time(new) - time(old) >= 100 | between two readings
		violated | step forall old -> new in node: time(new) - time(old) > 130`, readRun(t, recorded))

	wantVerdicts(t, `unknown | time(a) <= time(b) | give each line a "time"`, twoNodes(t, `{"x":1}`, `{"x":2}`))
}

func TestAMemberOfAnotherGroupMayBeDead(t *testing.T) {
	const text = `{"node":"n1","state":{"group":1,"leads":false}}
		{"node":"n2","state":{"group":2,"leads":false},"send":"m"}
		{"node":"n2","unset":["group","leads"],"send":"gone"}
		{"node":"n3","state":{"group":1,"leads":true},"recv":["m","gone"]}
		{"node":"n1","state":{"leads":true}}`
	wantVerdicts(t, `
		violated | always forall a in node: count(node, .group == a.group && .leads) <= 1
		violated | finally count(node, .group == 1 && .leads) <= 1
		violated | always forall a in node: len(filter(node, .group == a.group && .leads)) <= 1
		unseen   | always count(node, .leads) <= 1
		unseen   | finally count(node, .leads) <= 1 | n2 had no state as the run ended`, readRun(t, text))
}

func TestAGapHidesTheLastState(t *testing.T) {
	const line = `{"node":"n","state":{"x":1,"y":1},"recording":{"gaps":[{"cause":"it is lacking"`
	wantVerdicts(t, `unknown | finally forall a in node: a.x == 2 | it is lacking`, readRun(t, line+`}]}}`))
	wantVerdicts(t, `violated | finally forall a in node: a.x == 2`, readRun(t, line+`,"role":"node"}]}}`))
	wantVerdicts(t, `
		unknown  | finally forall a in node: a.x == 2 | it is lacking
		violated | finally forall a in node: a.y == 2`, readRun(t, line+`,"role":"node","var":"x"}]}}`))
}

func TestAPathThroughAReferenceThatIsAlwaysNil(t *testing.T) {
	run := readRun(t, `{"node":"n","state":{"acked":0,"stream":null},"vars":{"stream":{"reference":true}}}`)
	wantVerdicts(t, `unseen | always forall a in node: a.acked <= a.stream.seq`, run)
}
