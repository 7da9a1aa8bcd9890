package load

// This file lists the packages that the patterns name. Those may mix the files of
// one package, as in "go run server.go", with the packages of other builds. The go
// command lists only one kind at a time, so it is then asked twice.

import (
	"cmp"
	"context"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"
)

// FilesPackage is the go command's name for a package that is given as files.
const FilesPackage = "command-line-arguments"

func (prog *Program) listRoots(ctx context.Context) ([]*packages.Package, error) {
	load := func(patterns []string) ([]*packages.Package, error) {
		roots, err := packages.Load(prog.loadConfig(ctx, packages.NeedImports|packages.NeedDeps), patterns...)
		slices.SortFunc(roots, func(a, b *packages.Package) int { return strings.Compare(a.ID, b.ID) })
		return roots, err
	}
	files, others := prog.Build.splitPatterns()
	switch {
	case len(prog.Build.Patterns) == 0:
		return load([]string{"work"}) // a script may build any package of the main modules
	case len(files) == 0 || len(others) == 0:
		return load(prog.Build.Patterns)
	}
	given, err := load(files)
	if err != nil {
		return nil, err
	}
	folder := filepath.Dir(prog.Build.Abs(files[0]))
	if !slices.ContainsFunc(given, func(pkg *packages.Package) bool { return pkg.ID == FilesPackage && pkg.Name == "main" }) {
		// The others may import these files, as a part of their folder's package.
		nameAfterFolder(given, folder)
		return given, nil
	}
	roots, err := load(others)
	if err != nil {
		return nil, err
	}
	return joinRoots(roots, given, folder), nil
}

// joinRoots adds a program that is given as files in folder. It takes the place of
// the folder's own program, which may well have two func mains.
func joinRoots(roots, given []*packages.Package, folder string) []*packages.Package {
	roots = slices.DeleteFunc(roots, func(pkg *packages.Package) bool {
		return pkg.Dir == folder && strings.TrimSuffix(pkg.Name, "_test") == "main"
	})
	listed := map[string]*packages.Package{}
	for pkg := range packages.Postorder(roots) {
		listed[pkg.ID] = pkg
	}
	for _, pkg := range slices.Collect(packages.Postorder(given)) {
		for path, imported := range pkg.Imports {
			pkg.Imports[path] = cmp.Or(listed[imported.ID], imported)
		}
	}
	roots = append(roots, given...)
	for pkg := range packages.Postorder(roots) {
		if pkg.Dir == folder && !strings.HasPrefix(pkg.ID, FilesPackage) {
			return roots // the folder's path is a library's, as beside a generator
		}
	}
	nameAfterFolder(given, folder)
	return roots
}

// nameAfterFolder gives a package of files the import path of their folder. So a
// --watch finds it, and its roles are named, as in the builds that use that path.
func nameAfterFolder(given []*packages.Package, folder string) {
	goMod, _ := goLine(folder)
	data, err := os.ReadFile(goMod)
	if err != nil {
		return // it is in no module
	}
	below := strings.TrimPrefix(folder, filepath.Dir(goMod))
	for _, pkg := range given {
		if suffix, ok := strings.CutPrefix(pkg.PkgPath, FilesPackage); ok {
			pkg.PkgPath = path.Join(modfile.ModulePath(data), below) + suffix
		}
	}
}
