package binlog_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/testkit/readtest"
)

// FuzzLog gives the binary log's reader the records of two processes.
func FuzzLog(f *testing.F) {
	paths, _ := filepath.Glob(format1 + "/*" + logformat.Suffix)
	var starts [][]byte
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		starts = append(starts, data[logformat.HeaderSize:1200])
	}
	f.Add(starts[0], starts[1])
	f.Add(starts[2], []byte{logformat.Process, 1, 'n', 0, 0, 1, 1, 1, 1, logformat.BeginTest, 1, 'T', logformat.Token, 1,
		logformat.Socket, logformat.Packets, 1, 0, 0, logformat.SendTo, 1, 7, 0, logformat.Tick, 1, logformat.Clock, 1, 1, 1, 1, 1,
		logformat.Datagram, 1, 7, 0, logformat.EndTest, 1, logformat.Exit})
	f.Fuzz(func(t *testing.T, first, second []byte) {
		header := make([]byte, logformat.HeaderSize)
		copy(header, logformat.Magic)
		header[logformat.VersionAt], header[logformat.LengthAt+3] = logformat.Version, 1 // a length that lets the last record be torn
		readtest.ReadsOrNamesTheFile(t, binlog.Read, input.File{Path: "fuzz1", Piped: slices.Concat(header, first)}, input.File{Path: "fuzz2", Piped: slices.Concat(header, second)})
	})
}
