package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A version orders the writes to one file. It is 0 before the first.
type version int

type file struct {
	Name    string
	Version version
	Text    string
}

// A disk is a replica's folder. Being an os.Root, no name or link leads out of it.
type disk struct{ root *os.Root }

func openDisk(dir, replica string) (disk, error) {
	root, err := openFolder(filepath.Join(dir, "files", replica))
	return disk{root}, err
}

func openFolder(path string) (*os.Root, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	return os.OpenRoot(path)
}

// checkName refuses a name that is a path, or that the store keeps for itself.
func checkName(name string) error {
	if name == "" || name[0] == '.' || strings.ContainsAny(name, `/\`) {
		return fmt.Errorf("%q is not a valid name", name)
	}
	return nil
}

func (d disk) read(name string) (file, error) {
	if err := checkName(name); err != nil {
		return file{}, err
	}
	data, err := d.root.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return file{}, fmt.Errorf("there is no file %q", name)
	}
	if err != nil {
		return file{}, err
	}
	var f file
	err = json.Unmarshal(data, &f)
	return f, err
}

func (d disk) write(f file) error {
	if err := checkName(f.Name); err != nil {
		return err
	}
	data, err := json.Marshal(f)
	if err != nil {
		return err
	}
	return replace(d.root, f.Name, data)
}

// versions lists the files on the disk.
func (d disk) versions() (map[string]version, error) {
	names, err := fs.Glob(d.root.FS(), "[^.]*")
	if err != nil {
		return nil, err
	}
	versions := make(map[string]version)
	for _, name := range names {
		f, err := d.read(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		versions[name] = f.Version
	}
	return versions, nil
}

// replace writes a file so that a reader sees all of it or none, even if the
// writer is killed.
func replace(root *os.Root, name string, data []byte) error {
	if err := root.WriteFile("."+name, data, 0o600); err != nil {
		return err
	}
	return root.Rename("."+name, name)
}
