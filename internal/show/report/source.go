package report

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A site is a source line, or another program point, as a log names it.
type site struct {
	Text  string   `json:"text"`
	File  string   `json:"file,omitempty"`
	Line  int      `json:"line,omitempty"`
	First int      `json:"first,omitempty"` // the number of Lines[0]
	Lines []string `json:"lines,omitempty"`
	Why   string   `json:"why,omitempty"` // it names a line, and there are no Lines
}

const (
	contextLines = 4

	// The sites of a text log are its own lines. To quote them all would copy it many times over.
	mostSitesOfAFile = 2000
)

var sitePattern = regexp.MustCompile(`^(.+?):([1-9]\d{0,8})(?::\d+)?(?:` + logformat.InFunction + `(.+))?$`)

// findSites adds to the sites their lines from the source in a folder.
func findSites(texts []string, folder string) []site {
	sites, sought := make([]site, len(texts)), map[string]int{}
	for _, text := range texts {
		if m := sitePattern.FindStringSubmatch(text); m != nil {
			sought[path.Base(m[1])]++
		}
	}
	maps.DeleteFunc(sought, func(_ string, sites int) bool { return sites > mostSitesOfAFile })
	files := findFiles(folder, sought)
	for i, text := range texts {
		sites[i].Text = text
		switch m := sitePattern.FindStringSubmatch(text); {
		case m == nil, sought[path.Base(m[1])] == 0:
		case folder == "":
			sites[i].Why = "This report was made without source."
		default:
			sites[i].Line, _ = strconv.Atoi(m[2])
			sites[i].quote(files[path.Base(m[1])], m[1], m[3])
		}
	}
	return sites
}

// quote takes the lines from the one file that fits, since no line is better than
// a line of the wrong file.
func (s *site) quote(namesakes []*sourceFile, name, function string) {
	s.Why = "The file was not found in the source folder, which --source gives."
	var found *sourceFile
	for _, f := range candidates(namesakes, path.Clean(name), s.Line, function) {
		switch {
		case !f.has(s.Line, function):
			s.Why = "No file of that name has " + cmp.Or(function, "code") + " at that line. The source may have changed since the run."
			if f.unreadable {
				s.Why = f.name + " cannot be read as text."
			}
		case found == nil:
			found = f
		case !slices.Equal(found.around(s.Line), f.around(s.Line)):
			s.Why = "Both " + found.name + " and " + f.name + " fit. Give --source the folder that was run."
			return
		}
	}
	if found != nil {
		s.File = strings.TrimSpace(found.name + " " + found.version)
		s.First, s.Lines, s.Why = max(s.Line-contextLines, 1), found.around(s.Line), ""
	}
}

// candidates returns the files that a site's name may mean.
//
// A Go log gives a file's path in the main module, or its package's import path.
// Other traces may give only the end of a path, or a path on another machine. A
// name without a folder may be either, as older Go logs have no folders at all.
func candidates(namesakes []*sourceFile, name string, line int, function string) []*sourceFile {
	var exact, alike []*sourceFile
	for _, f := range namesakes {
		if f.goName == name {
			exact = append(exact, f)
		}
		// The main module's server.go is not a dependency's example.com/lib/server.go.
		endsIt := strings.HasSuffix(name, "/"+f.name) && (function == "" || f.goName == "" || path.IsAbs(name))
		if endsIt || strings.HasSuffix("/"+f.name, "/"+name) {
			alike = append(alike, f)
		}
	}
	fits := func(f *sourceFile) bool { return f.has(line, function) }
	if exact != nil && strings.Contains(name, "/") || function != "" && slices.ContainsFunc(exact, fits) {
		return exact
	}
	return alike
}

// A sourceFile is read when it is first asked about.
type sourceFile struct {
	path    string
	name    string // by its import path, or from the source folder
	goName  string // as a Go log has it, or "" if go list does not know its package
	version string // of its module, if that has one

	unreadable bool // as text
	lines      []string
	functions  map[int]string // by line, if it is Go
}

// has reports whether the file has a line, in the given function if that is not "".
func (f *sourceFile) has(line int, function string) bool {
	if f.functions == nil {
		f.read()
	}
	return line <= len(f.lines) && (function == "" || path.Ext(f.name) != ".go" || f.functions[line] == function)
}

func (f *sourceFile) around(line int) []string {
	return f.lines[max(line-1-contextLines, 0):min(line+contextLines, len(f.lines))]
}

func (f *sourceFile) read() {
	f.functions = map[int]string{}
	text, err := os.ReadFile(f.path)
	if f.unreadable = err != nil || bytes.IndexByte(text, 0) >= 0; f.unreadable {
		return
	}
	for line := range strings.Lines(string(text)) {
		f.lines = append(f.lines, strings.TrimRight(line[:min(len(line), longText)], "\r\n"))
	}
	if path.Ext(f.name) != ".go" {
		return
	}
	positions := token.NewFileSet()
	syntax, _ := parser.ParseFile(positions, f.path, text, parser.SkipObjectResolution) // what it could parse will do
	for _, decl := range syntax.Decls {
		if d, ok := decl.(*ast.FuncDecl); ok {
			for line := positions.PositionFor(d.Pos(), false).Line; line <= positions.PositionFor(d.End(), false).Line; line++ {
				f.functions[line] = functionName(d)
			}
		}
	}
}

// functionName returns "account.credit" for func (a *account[T]) credit.
func functionName(d *ast.FuncDecl) string {
	if d.Recv != nil && len(d.Recv.List) > 0 {
		for n := range ast.Preorder(d.Recv.List[0].Type) {
			if receiver, ok := n.(*ast.Ident); ok {
				return receiver.Name + "." + d.Name.Name
			}
		}
	}
	return d.Name.Name
}
