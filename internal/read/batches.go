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

func (b batches) read(folder string) ([]*model.Run, error) {
	var runs []*model.Run
	for i, files := range b {
		if len(files) == 0 {
			continue
		}
		found, err := formats[i].read(folder, files)
		if err != nil {
			return nil, err
		}
		runs = append(runs, found...)
	}
	return runs, nil
}
