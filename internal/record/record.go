// Package record holds the recorder's source, which can be embedded only from
// a folder above it. The packages below make a program record itself, in this order:
//
//	load     lists the program and type-checks it
//	watch    decides what is recorded, and which writes may touch that
//	rewrite  puts calls of the recorder into the program's files
//	stdlib   hooks the standard library, and adds the recorder to it
//	overlay  runs all of these, and hands the files to the go command
//
// Package recorder then runs inside the program, and writes a log in logformat.
package record

import "embed"

// RecorderSource holds the folder recorder. Every Go file in that is compiled into every target.
//
//go:embed recorder/*.go
var RecorderSource embed.FS
