package layout

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/cutmine/cutmine/"

// order lists the folders as the data passes through them. A package may import
// from its own folder, and from those before it. Each stage's internal packages
// come just before its public face.
var order = []string{
	"internal/base",
	"probe", "vclock", "demo",
	"internal/slicing", "slice",
	"internal/record", "instrument",
	"internal/launch",
	"internal/read", "trace",
	"internal/cuts", "lattice", "merge",
	"internal/decide", "internal/mine", "infer",
	"internal/trial",
	"internal/show",
	"internal/cli", "cmd",
	"internal/testkit", "tools", // which the binary therefore never has
}

// alone are the folders that are compiled into users' programs, or shipped as source.
var alone = []string{"probe", "demo"}

func stageOf(path string) int {
	return slices.IndexFunc(order, func(folder string) bool { return strings.HasPrefix(path+"/", module+folder+"/") })
}

func TestImportsPointOneWay(t *testing.T) {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports}, module+"...")
	if err != nil || len(all) < len(order) {
		t.Fatalf("found %d packages: %v", len(all), err)
	}
	for _, pkg := range all {
		stage := stageOf(pkg.PkgPath)
		if stage < 0 {
			t.Errorf("%s belongs to no stage", pkg.PkgPath)
			continue
		}
		for _, imported := range slices.Sorted(maps.Keys(pkg.Imports)) {
			first, _, _ := strings.Cut(imported, "/")
			switch isStandard := !strings.Contains(first, "."); {
			case stageOf(imported) > stage:
				t.Errorf("%s imports %s, which comes after it", pkg.PkgPath, imported)
			case slices.Contains(alone, order[stage]) && !isStandard:
				t.Errorf("%s imports %s, but must keep to the standard library", pkg.PkgPath, imported)
			}
		}
	}
}
