package model

import "testing"

func TestUsagesOfSeveralProgramsAreMerged(t *testing.T) {
	b := NewBuilder("run")
	role := b.Role("node")
	for _, name := range []string{"x", "y", "z", "lost"} {
		b.PlaceVar(EnsureVar(role, name), name)
	}
	b.AddUsage(Usage{Place: "x", Unit: "u", Branches: 3, Sources: []string{"y"}}, map[string]string{"next": "x", "z": "z"})
	b.AddUsage(Usage{Place: "x", Branches: 1, Sources: []string{"z", "y"}, Sent: true}, nil)
	b.AddUsage(Usage{Place: "y", Unit: "v"}, nil)
	b.AddUsage(Usage{Place: "z", Unit: "w"}, nil)
	b.AddUsage(Usage{Place: "message", Unit: "v"}, nil)
	b.AddUsage(Usage{Place: "message", Unit: "u"}, nil)
	if _, err := b.Finish(); err != nil {
		t.Fatal(err)
	}

	x, y, z := UsageOf(role.Vars[0]), UsageOf(role.Vars[1]), UsageOf(role.Vars[2])
	if x.Unit != "u" || y.Unit != "u" || z.Unit != "w" {
		t.Errorf("got the units %s, %s and %s, want u, u and w", x.Unit, y.Unit, z.Unit)
	}
	if x.Branches != 3 || len(x.Sources) != 2 || !x.Sent {
		t.Errorf("x lacks what one program says: %+v", x)
	}
	if x.Part("next") != nil || x.Part("z") != z {
		t.Errorf("x has the parts %v, want only z", x.Parts)
	}
	if u := UsageOf(role.Vars[3]); u != nil {
		t.Errorf("a place that nothing describes has the usage %+v", u)
	}
}
