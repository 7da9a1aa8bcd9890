package gowrap

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// digestOf sums up files, and the Go files in folders. It goes by content, since
// a script can rewrite a file within one tick of the file system's clock.
func digestOf(paths ...string) string {
	h := sha256.New()
	add := func(path string) {
		data, err := os.ReadFile(path)
		fmt.Fprintf(h, "%q %t %d %s", path, err == nil, len(data), data)
	}
	for _, path := range paths {
		entries, err := os.ReadDir(path)
		if err != nil {
			add(path)
		}
		for _, entry := range entries {
			if gocmd.IsFile(entry.Name()) {
				add(filepath.Join(path, entry.Name()))
			}
		}
	}
	return digest(h.Sum(nil))
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("%x", sum[:12])
}
