// Package promises tests what each release has promised: that a program written
// against it still compiles, and that the files that it wrote still open.
//
// Each folder of testdata is named for a released commit, and holds what that
// commit's cutmine wrote of a small lease server with two clients. They are never
// to be made again. To add a release, add a folder with the same files:
//
//	logs/, rules.txt        cutmine run --shake, the first calm run and the first shaken one's rules
//	invariants.txt          cutmine analyze --save
//	modes.txt               cutmine modes --save
//	run.jsonl.gz            cutmine export --to jsonl
//	check.out, modes.out    what cutmine check and cutmine modes --against printed
package promises
