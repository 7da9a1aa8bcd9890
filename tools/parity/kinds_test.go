package parity

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// planted has a line of each of Daikon's default kinds, in its notation.
const planted = `
=====
f():::ENTER
mode one of { 1, 3, 7 }
name one of { "in", "out" }
version == 4
sign != 0
p != null
count >= 0
count <= limit
count != other
twice - 2 * count - 1 == 0
total - count - other == 0
multiple % limit == 0
square == root * root
2 * half - count == 0
i < size(a[])
a[] elements >= 0
a[] elements < roof
a[] sorted by <
a[] < b[] (lexically)
a[i] == found
member in a[]
size(a[]) == size(b[])
=====
f():::EXIT
count - orig(count) - 1 == 0
a[] == orig(a[])
b[] > orig(b[]) (elementwise)
`

type field struct {
	name  string
	value any
}

type address int

func plantedSamples(r *rand.Rand) (entry, exit []field) {
	count, root, sign := r.IntN(20), r.IntN(41)-20, 1+r.IntN(4)
	other, limit := (count+1+r.IntN(19))%20, max(count+r.IntN(3), 2)
	a := r.Perm(30)[:2+r.IntN(4)]
	slices.Sort(a)
	b, later, i := slices.Clone(a), slices.Clone(a), r.IntN(len(a))
	for k := range b {
		b[k] += r.IntN(9) - min(k, 1)*5 + 1
		later[k] = b[k] + 1 + r.IntN(3)
	}
	entry = []field{
		{"count", count}, {"a[]", a}, {"b[]", b},
		{"mode", []int{1, 3, 7}[r.IntN(3)]}, {"name", []string{"in", "out"}[r.IntN(2)]}, {"version", 4},
		{"sign", sign - 5*r.IntN(2)}, {"p", address(8 + 8*r.IntN(1000))}, {"limit", limit}, {"other", other},
		{"twice", 2*count + 1}, {"total", count + other}, {"multiple", limit * r.IntN(50)},
		{"root", root}, {"square", root * root}, {"half", float64(count) / 2},
		{"i", i}, {"roof", a[len(a)-1] + 1 + r.IntN(5)}, {"found", a[i]}, {"member", a[r.IntN(len(a))]},
	}
	return entry, []field{{"count", count + 1}, {"a[]", a}, {"b[]", later}}
}

func TestEachKind(t *testing.T) {
	var text strings.Builder
	r := rand.New(rand.NewPCG(1, 2))
	types := map[string]string{"int": "int", "[]int": "int[]", "string": "java.lang.String", "float64": "double", "parity.address": "hashcode"}
	for call := range 1000 {
		entry, exit := plantedSamples(r)
		points := []field{{"f():::ENTER", entry}, {"f():::EXIT1", exit}}
		for _, p := range points[:max(2-2*call, 0)] {
			fmt.Fprintf(&text, "\nDECLARE\n%s\n", p.name)
			for _, f := range p.value.([]field) {
				fmt.Fprintf(&text, "%s\n%s\n%[2]s\n-1\n", f.name, types[fmt.Sprintf("%T", f.value)])
			}
		}
		for _, p := range points {
			fmt.Fprintf(&text, "\n%s\n", p.name)
			for _, f := range p.value.([]field) {
				fmt.Fprintf(&text, "%s\n%v\n1\n", f.name, f.value)
			}
		}
	}
	path := filepath.Join(t.TempDir(), "planted.dtrace")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}

	s, count := load(t, planted, path), tally{examples: map[string][]string{}}
	count.add(t, s)
	count.require(t, 100)
	testProver(t, s)
}
