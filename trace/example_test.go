package trace_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/cutmine/cutmine/trace"
)

func ExampleRead() {
	runs, err := trace.Read("testdata/format1") // a recording of examples/bank
	if err != nil {
		log.Fatal(err)
	}
	run := runs[0]
	fmt.Println(len(run.Order), "events,", len(run.Messages), "messages")

	bank := run.Roles[0]
	balance := bank.Vars[0]
	for _, m := range bank.Members {
		last := int32(run.Nodes[m.Node].Len())
		fmt.Println(m.Name, "ends with", balance.Name, m.Column(balance).At(last))
	}
	// Output:
	// 7959 events, 2696 messages
	// north ends with balance 670
	// east ends with balance 1569
	// west ends with balance 706
}

func ExampleWrite() {
	run, err := trace.ReadJSONL("transfer", strings.NewReader(`
{"node":"east","state":{"balance":70},"send":"m1"}
{"node":"west","state":{"balance":130},"recv":"m1"}
`))
	if err != nil {
		log.Fatal(err)
	}
	if err := trace.Write(os.Stdout, "shiviz", run); err != nil {
		log.Fatal(err)
	}
	// Output:
	// (?<host>\S*) (?<clock>{.*})\n(?<event>.*)
	//
	// east {"east":1}
	// balance = 70; send to west
	// west {"east":1,"west":1}
	// receive from east; balance = 130
}

func ExampleValue() {
	run, err := trace.ReadJSONL("vote", strings.NewReader(
		`{"node":"n1","state":{"leader":"n2","voted":true,"term":3,"log":[{"Term":1},{"Term":3}]}}`))
	if err != nil {
		log.Fatal(err)
	}
	m := run.Nodes[0].Members[0]
	for _, variable := range m.Role.Vars {
		switch v := m.Column(variable).At(1); v.Kind() {
		case trace.KindString:
			fmt.Println(variable.Name, "is the string", v.Interface().(string))
		case trace.KindBool:
			fmt.Println(variable.Name, "is the boolean", v.Interface().(bool))
		case trace.KindInt:
			n, _ := v.Int()
			fmt.Println(variable.Name, "is the integer", n)
		case trace.KindList:
			for i, entry := range v.All() {
				fmt.Printf("%s[%v] has the Term %v\n", variable.Name, i, entry.Get(trace.ValueOf("Term")))
			}
		}
	}
	// Output:
	// leader is the string n2
	// log[0] has the Term 1
	// log[1] has the Term 3
	// term is the integer 3
	// voted is the boolean true
}
