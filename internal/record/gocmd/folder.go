package gocmd

import (
	"os"
	"path/filepath"
)

// Folder returns the name that a go command gives its working folder, once it
// has changed into each of dirs in turn. That name is the start of every path
// in an overlay. It has symbolic links only while PWD names the same folder.
func Folder(dirs ...string) (string, error) {
	path := "."
	for _, dir := range dirs {
		if filepath.IsAbs(dir) {
			path = dir
		} else if dir != "" {
			path += "/" + dir // filepath.Join would take ".." back through a link
		}
	}
	there, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	working, err := os.Getwd()
	if err != nil {
		return "", err
	}
	if here, err := os.Stat("."); err == nil && os.SameFile(here, there) {
		return filepath.Clean(working), nil
	}
	if !filepath.IsAbs(path) {
		path = working + "/" + path
	}
	return filepath.EvalSymlinks(path)
}
