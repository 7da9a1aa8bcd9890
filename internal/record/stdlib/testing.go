package stdlib

// testingPatches tell the recorder of tests, and of the goroutines that work for them.
var testingPatches = []patch{
	{"testing/testing.go", "var testBinary", `"0"`, "$; func init() { runtime.CutmineTestBinary = Testing() }"},
	{"testing/testing.go", "func tRunner(", "{\n", "{ if t.level > 0 { runtime.CutmineBeginTest(t.name, t.importPath, t.isSynctest) }\n"},
	{"testing/testing.go", "func tRunner(", "t.resetRaces()", "$; defer runtime.CutmineReturned()"},
	{"testing/testing.go", "func tRunner(", "running.Delete(t.name)", "$; if !t.done { runtime.CutmineEndTest() }"}, // a cleanup has cut it short
	{"testing/testing.go", "func tRunner(", "t.report()", "runtime.CutmineEndTest(); t.cutmineVerdict(); $"},
	{"testing/testing.go", "func (m *M) Run(", "if anyFailed {", "if cutminePackageVerdict(anyFailed) {"},
	{"time/sleep.go", "func AfterFunc(", "goFunc, f,", "goFunc, cutmineInherit(f),"},
}
