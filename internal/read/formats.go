package read

import (
	"bufio"

	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/clocked"
	"github.com/cutmine/cutmine/internal/read/daikon"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsonl"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// formats lists what cutmine reads and writes. The first that claims a file has it.
var formats = []format{
	{
		name: "cutmine's logs", suffixes: []string{logformat.Suffix},
		claims: binlog.Claims, read: binlog.Read,
	},
	{
		name: "GoVector, Dinv, ShiViz", suffixes: []string{"-log.txt", "encoded.txt"},
		claims: clocked.Claims, takesSyntax: true, read: clocked.Read,
		export: "shiviz", write: clocked.Write,
	},
	{
		name: "JSON Lines", suffixes: []string{".jsonl", ".ndjson"},
		claims: jsonl.Claims, claimsByKey: jsonl.NamesNode, resembles: jsonl.Resembles, each: jsonl.Each,
		export: "jsonl", write: jsonl.Write,
	},
	{
		name: "Daikon", suffixes: []string{".decls", ".dtrace"},
		claims: daikon.Claims, read: daikon.Read,
		export: "dtrace", write: daikon.Write,
	},
}

// A format is one way of writing runs down.
type format struct {
	name string

	// claims reports whether a file that begins with head is in this format.
	// The head has been unzipped, and is UTF-8 if it is text.
	claims func(head []byte) bool

	// claimsByKey does the same if the user says which key names the node. It may be nil.
	claimsByKey func(head []byte, nodeKey string) bool

	// suffixes choose the format of a file that none claims, so that its reader
	// may say what is wrong with it.
	suffixes []string

	// resembles does the same by the content, for a file that the user has
	// named. In a folder such a file is sooner a stray one. It may be nil.
	resembles func(head []byte) bool

	// takesSyntax means that it has every text file, if the user gives a pattern.
	takesSyntax bool

	// read returns the runs in files, which are all that a folder has in this
	// format. If folder is "", the user named them one by one.
	read func(folder string, files []input.File) ([]*model.Run, error)

	// each takes the place of read, for a format whose files may be very many runs. It
	// hands them on one at a time, and stops at the first error of yield.
	each func(folder string, files []input.File, yield func(*model.Run) error) error

	// export is the name by which [Write] knows the format, or "" if it is only read.
	export string

	// write leaves its errors to the buffer, which keeps the first.
	write func(*bufio.Writer, *model.Run)
}
