package load

// This file says where a package or a position lies, and names that for the user.

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"
)

// MainModule stands for all the modules of a workspace.
const MainModule = "main"

// ModuleOf returns the path of pkg's module, which is "" for the standard library.
func (prog *Program) ModuleOf(pkg *types.Package) string {
	if prog.modules == nil {
		prog.modules = map[string]string{}
		for _, loaded := range prog.Packages {
			if prog.IsMain(loaded) {
				prog.modules[loaded.PkgPath] = MainModule
			} else if loaded.Module != nil {
				prog.modules[loaded.PkgPath] = loaded.Module.Path
			}
		}
	}
	if pkg == nil {
		return ""
	}
	return prog.modules[pkg.Path()]
}

// IsStandard reports whether pkg is in the standard library.
func (prog *Program) IsStandard(pkg *packages.Package) bool {
	return pkg.Module == nil && Within(pkg.Dir, filepath.Join(prog.Tool.GOROOT, "src"))
}

// IsMain reports whether pkg is in a main module, or was given as files.
func (prog *Program) IsMain(pkg *packages.Package) bool {
	if pkg.Module == nil {
		return !prog.IsStandard(pkg)
	}
	return pkg.Module.Main
}

// Position returns a place as the user would name it.
func (prog *Program) Position(pos token.Pos) string {
	at := prog.Fset.Position(pos)
	return fmt.Sprintf("%s:%d", prog.ShortPath(at.Filename), at.Line)
}

// ShortPath returns path from the folder of the build or from the module cache, if it is in one.
func (prog *Program) ShortPath(path string) string {
	for _, dir := range []string{prog.Build.Dir, prog.Tool.GOMODCACHE} {
		if rel, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(rel) {
			return rel
		}
	}
	return path
}

// FolderOf returns a package's place within the main module, or else its import path.
func FolderOf(pkg *packages.Package) string {
	importPath := strings.TrimSuffix(pkg.PkgPath, "_test")
	switch m := pkg.Module; {
	case importPath == FilesPackage:
		return ""
	case m != nil && m.Main:
		return strings.TrimPrefix(strings.TrimPrefix(importPath, m.Path), "/")
	}
	return importPath
}

// IsTestFile reports whether only "go test" compiles file.
func IsTestFile(fset *token.FileSet, file *ast.File) bool {
	return strings.HasSuffix(fset.File(file.Pos()).Name(), "_test.go")
}

// Within reports whether path is dir or lies below it.
func Within(path, dir string) bool {
	rel, err := filepath.Rel(dir, path)
	return dir != "" && err == nil && filepath.IsLocal(rel)
}
