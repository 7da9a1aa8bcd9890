package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const journalName = "journal"

// A disk is a replica's folder. Its journal has each effector on a line, so users'
// paths never reach the host; and being an os.Root, no link leads out of it.
type disk struct {
	root    *os.Root
	journal *os.File
}

// openDisk also returns what the journal holds.
func openDisk(dir, replica string) (d disk, log []effector, err error) {
	if d.root, err = openFolder(dir, filepath.Join("files", replica)); err != nil {
		return d, nil, err
	}
	data, err := d.root.ReadFile(journalName)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return d, nil, err
	}
	// A line that a crash cut short was never acknowledged.
	data = data[:bytes.LastIndexByte(data, '\n')+1]
	for line := range bytes.Lines(data) {
		var e effector
		if err := json.Unmarshal(line, &e); err != nil {
			return d, nil, fmt.Errorf("%s:%d: %w", filepath.Join(d.root.Name(), journalName), len(log)+1, err)
		}
		log = append(log, e)
	}
	if d.journal, err = d.root.OpenFile(journalName, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err != nil {
		return d, nil, err
	}
	return d, log, d.journal.Truncate(int64(len(data)))
}

func (d disk) close() error { return errors.Join(d.journal.Close(), d.root.Close()) }

// append returns once e is on the disk.
func (d disk) append(e effector) error {
	if err := json.NewEncoder(d.journal).Encode(e); err != nil {
		return err
	}
	return d.journal.Sync()
}

func save[T any](d disk, name string, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return replace(d.root, name, data)
}

// load leaves value alone if none was saved.
func load[T any](d disk, name string, value *T) error {
	data, err := d.root.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Join(d.root.Name(), name), err)
	}
	return nil
}

// openFolder makes a folder within the store's.
func openFolder(dir, name string) (*os.Root, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	store, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	if err := store.MkdirAll(name, 0o700); err != nil {
		return nil, err
	}
	return store.OpenRoot(name)
}

// checkName refuses a process's name that is a path, or that the store keeps for itself.
func checkName(name string) error {
	if name == "" || name[0] == '.' || strings.ContainsAny(name, `/\`) {
		return fmt.Errorf("%q is not a valid name", name)
	}
	return nil
}

// replace writes a file so that a reader sees all of it or none, even if the
// writer is killed.
func replace(root *os.Root, name string, data []byte) error {
	if err := root.WriteFile("."+name, data, 0o600); err != nil {
		return err
	}
	return root.Rename("."+name, name)
}
