package read

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// batches holds files by the index of their format. A format gets all its files at
// once, since only it can tell which of them are one run.
type batches [][]input.File

func (b *batches) addNamed(in input.File, info fs.FileInfo) error {
	if info.Mode().IsRegular() {
		return b.add(in)
	}
	pipe, err := os.Open(in.Path)
	if err != nil {
		return err
	}
	defer pipe.Close()
	return b.addPipe(in, pipe)
}

// addPipe looks at the start before it reads on, since what is no trace may have no end.
func (b *batches) addPipe(in input.File, pipe io.Reader) error {
	const enough = 4 * input.HeadSize // for a head in UTF-16, or badly compressed
	var all bytes.Buffer
	_, err := io.CopyN(&all, pipe, enough)
	in.Piped = append([]byte{}, all.Bytes()...)
	if err == nil {
		if _, err = chooseFormat(in); err != nil {
			return err
		}
		_, err = all.ReadFrom(pipe)
		in.Piped = all.Bytes()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", in.Path, err)
	}
	return b.add(in)
}

func (b *batches) add(in input.File) error {
	i, err := chooseFormat(in)
	if err != nil {
		return err
	}
	if in.Delimiter != nil && !formats[i].takesSyntax {
		return fmt.Errorf("%s: a delimiter cannot split %s", in.Path, formats[i].name)
	}
	if *b == nil {
		*b = make(batches, len(formats))
	}
	(*b)[i] = append((*b)[i], in)
	return nil
}

// A piece is the files of one format in one folder, or those that the user named if the folder is "".
type piece struct {
	format format
	folder string
	files  []input.File
	named  string // the folder that the user named, which may lie above its own
}

func (b batches) pieces(folder string) (pieces []piece) {
	for i, files := range b {
		if len(files) > 0 {
			pieces = append(pieces, piece{format: formats[i], folder: folder, files: files})
		}
	}
	return pieces
}

// read is a task.
func (p piece) read(yield func(*model.Run) error) error {
	if p.format.each != nil {
		return p.format.each(p.folder, p.files, yield)
	}
	runs, err := p.format.read(p.folder, p.files)
	if errors.Is(err, input.ErrOnlyTests) && p.folder != p.named {
		return nil
	}
	for i := 0; i < len(runs) && err == nil; i++ {
		run := runs[i]
		runs[i] = nil
		err = yield(run)
	}
	return err
}
