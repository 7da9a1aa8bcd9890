package report

import (
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"strings"
	"text/template"
)

//go:embed page
var pageFiles embed.FS

// A document fills page/page.html. It needs no escaping: all that comes from a log
// is packed, and so is base64.
type document struct {
	Index string
	Runs  []string

	Style, Script string
}

func (d *document) write(w io.Writer) error {
	page, err := template.New("page.html").Funcs(template.FuncMap{"hash": policyHash}).ParseFS(pageFiles, "page/page.html")
	if err != nil {
		return err
	}
	if d.Style, err = concatenate("page/*.css"); err != nil {
		return err
	}
	if d.Script, err = concatenate("page/*.js"); err != nil {
		return err
	}
	return page.Execute(w, d)
}

// concatenate joins the page's files of one kind, whose order must not matter.
func concatenate(pattern string) (string, error) {
	names, err := fs.Glob(pageFiles, pattern)
	var all strings.Builder
	for _, name := range names {
		text, readErr := pageFiles.ReadFile(name)
		all.Write(text)
		err = errors.Join(err, readErr)
	}
	return strings.ReplaceAll(all.String(), "\r\n", "\n"), err // as a browser does before it hashes
}

// policyHash returns what a Content-Security-Policy knows an inline text by.
func policyHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

// pack returns data as JSON, gzipped, in base64.
func pack[T index | *history](data T) (string, error) {
	var text strings.Builder
	encoded := base64.NewEncoder(base64.StdEncoding, &text)
	zipped := gzip.NewWriter(encoded)
	err := errors.Join(json.NewEncoder(zipped).Encode(data), zipped.Close(), encoded.Close())
	return text.String(), err
}

// steps is a list of integers that is written as the differences between them.
// Those are short, and compress well.
type steps []int64

func (s *steps) add(n int) { *s = append(*s, int64(n)) }

func (s steps) MarshalJSON() ([]byte, error) {
	differences, last := make([]int64, len(s)), int64(0)
	for i, n := range s {
		differences[i], last = n-last, n
	}
	return json.Marshal(differences)
}
