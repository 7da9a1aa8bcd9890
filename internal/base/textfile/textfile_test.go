package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

func lines(r io.Reader) ([]string, error) {
	f, err := New("f.txt", r)
	if err != nil {
		return nil, err
	}
	var lines []string
	for f.Scan() {
		lines = append(lines, f.Text())
	}
	return lines, f.Err()
}

func zip(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEncodings(t *testing.T) {
	const text = "één\r\n\r\n节点 𝛑\r\n"
	utf16 := func(e unicode.Endianness, p unicode.BOMPolicy) string {
		s, err := unicode.UTF16(e, p).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	want := []string{"één", "", "节点 𝛑"}
	for name, saved := range map[string]string{
		"UTF-8":           text,
		"UTF-8, marked":   byteOrderMark + text,
		"two, joined":     byteOrderMark + "één\n\n" + byteOrderMark + "节点 𝛑\n",
		"UTF-16LE":        utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE marked": utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": utf16(unicode.BigEndian, unicode.UseBOM),
	} {
		for _, file := range []string{saved, zip(t, saved)} {
			got, err := lines(strings.NewReader(file))
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%s, %q: got %q, %v; want %q", name, file, got, err, want)
			}
		}
	}
}

func TestLineEndings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("ab\r\n"))).Draw(t, "text")
		var want []string
		for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
			want = append(want, strings.TrimSuffix(line, "\n"))
		}
		for _, r := range []io.Reader{
			strings.NewReader(text),
			iotest.OneByteReader(strings.NewReader(text)),
			iotest.DataErrReader(strings.NewReader(text)),
		} {
			if got, err := lines(r); err != nil || !slices.Equal(got, want) {
				t.Fatalf("got %q, %v; want %q", got, err, want)
			}
		}
	})
}

func TestLongLines(t *testing.T) {
	longest := strings.Repeat("x", MaxLine)
	got, err := lines(strings.NewReader(longest + "\r\n" + longest + "x\n"))
	if len(got) != 1 || got[0] != longest {
		t.Errorf("read %d lines, want the first alone", len(got))
	}
	if want := "f.txt:2: line is longer than 64 MiB"; err == nil || err.Error() != want {
		t.Errorf("got error %v, want %s", err, want)
	}
}

func TestCutShort(t *testing.T) {
	file := zip(t, "one\ntwo")
	got, err := lines(strings.NewReader(file[:len(file)-4]))
	if !slices.Equal(got, []string{"one"}) {
		t.Errorf("got %q, want the one line known to be whole", got)
	}
	if err == nil || !strings.HasPrefix(err.Error(), "f.txt:2: compressed file is cut short") {
		t.Errorf("got error %v", err)
	}
}

func TestOpenFolder(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(dir); err == nil || err.Error() != dir+": is a directory" {
		t.Errorf("got error %v", err)
	}
}

func TestScanDoesNotAllocate(t *testing.T) {
	f, err := New("f.txt", strings.NewReader(strings.Repeat("a line of text\n", 1<<17)))
	if err != nil {
		t.Fatal(err)
	}
	if n := testing.AllocsPerRun(1<<16, func() { f.Scan() }); n != 0 {
		t.Errorf("%v allocations a line", n)
	}
}

func BenchmarkScan(b *testing.B) {
	text := strings.Repeat(`{"node":"n1","state":{"balance":70},"send":"m1"}`+"\n", 1<<18)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		f, err := New("f.txt", strings.NewReader(text))
		if err != nil {
			b.Fatal(err)
		}
		for f.Scan() {
		}
	}
}
