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
	if resolved, err := filepath.EvalSymlinks(folder); err == nil { // as go list will spell it
		folder = resolved
	}
	found, byPath := map[string][]*sourceFile{}, map[string]*sourceFile{}
	add := func(file, name, version string) *sourceFile {
		if info, err := os.Lstat(file); err == nil && info.Mode().IsRegular() && byPath[file] == nil {
			byPath[file] = &sourceFile{path: file, name: name, version: version}
			found[path.Base(name)] = append(found[path.Base(name)], byPath[file])
		}
		return byPath[file]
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
	for _, pkg := range importedPackages(folder) {
		for _, name := range goFiles {
			if f := add(filepath.Join(pkg.dir, name), pkg.importPath+"/"+name, pkg.version); f != nil {
				f.goName = path.Join(pkg.siteFolder(), name)
			}
		}
	}
	return found
}

type goPackage struct {
	importPath, version, dir string
	mainModule               string // its module's path, if that is the main one
}

// siteFolder returns the folder by which a Go log names the package's files.
func (p goPackage) siteFolder() string {
	return strings.TrimPrefix(strings.TrimPrefix(p.importPath, p.mainModule), "/")
}

// importedPackages lists the packages in a folder and those that they import. It
// fetches nothing, and lists nothing where there is no go command or no module.
func importedPackages(folder string) (packages []goPackage) {
	const format = "{{if and .Dir .Module (not .ForTest)}}{{.ImportPath}} {{(or .Module.Replace .Module).Version}} " +
		"{{if .Module.Main}}{{.Module.Path}}{{end}} {{.Dir}}{{end}}"
	list := exec.Command("go", "list", "-e", "-deps", "-test", "-f", format, "./...")
	list.Dir, list.Env = folder, append(os.Environ(), "GOPROXY=off")
	out, _ := list.Output()
	for line := range strings.Lines(string(out)) {
		// A test's main package has the folder of what it tests, under another path.
		if f := strings.SplitN(strings.TrimSpace(line), " ", 4); len(f) == 4 && !strings.HasSuffix(f[0], ".test") {
			packages = append(packages, goPackage{importPath: f[0], version: f[1], mainModule: f[2], dir: f[3]})
		}
	}
	return packages
}
