package report

import (
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// mostEntries ends the search of a folder that is far more than one program.
const mostEntries = 200_000

// findFiles returns the files of the sought base names in a folder, and in the Go
// packages that those in it import. It follows no path from a log, no link and
// nothing hidden, so a log cannot draw other files into a report.
func findFiles(folder string, sought map[string]int) map[string][]*sourceFile {
	if folder == "" || len(sought) == 0 {
		return nil
	}
	folder, _ = filepath.Abs(folder)
	found, seen := map[string][]*sourceFile{}, map[string]bool{}
	add := func(file, name, version string) {
		if info, err := os.Lstat(file); err == nil && info.Mode().IsRegular() && !seen[file] {
			found[path.Base(name)], seen[file] = append(found[path.Base(name)], &sourceFile{path: file, name: name, version: version}), true
		}
	}

	entries := 0
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, d fs.DirEntry, err error) error {
		switch entries++; {
		case entries > mostEntries:
			return fs.SkipAll
		case err != nil, name == ".": // what cannot be read has no source to show
		case d.IsDir() && (d.Name()[0] == '.' || d.Name() == "node_modules"):
			return fs.SkipDir
		case sought[d.Name()] > 0 && d.Name()[0] != '.':
			add(filepath.Join(folder, name), name, "")
		}
		return nil
	})

	goFiles := slices.DeleteFunc(slices.Sorted(maps.Keys(sought)), func(name string) bool { return path.Ext(name) != ".go" })
	if len(goFiles) == 0 {
		return found
	}
	for line := range strings.Lines(importedPackages(folder)) {
		if fields := strings.SplitN(strings.TrimSpace(line), " ", 3); len(fields) == 3 {
			for _, name := range goFiles {
				add(filepath.Join(fields[2], name), fields[0]+"/"+name, fields[1])
			}
		}
	}
	return found
}

// importedPackages lists a package a line: its import path, version and folder. It
// fetches nothing, and lists nothing where there is no go command or no module.
func importedPackages(folder string) string {
	const format = "{{if and .Dir .Module (not .ForTest)}}{{.ImportPath}} {{(or .Module.Replace .Module).Version}} {{.Dir}}{{end}}"
	list := exec.Command("go", "list", "-e", "-deps", "-test", "-f", format, "./...")
	list.Dir, list.Env = folder, append(os.Environ(), "GOPROXY=off")
	out, _ := list.Output()
	return string(out)
}
