package overlay

// This file keeps overlays between runs. To slice and rewrite a program takes seconds,
// and a run may ask for the same one many times. So the result is remembered under a
// fingerprint of cutmine's own binary, of what was asked for, and of the program's text.

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/cutmine/cutmine/internal/record/load"
)

// A cache is the folder where overlays are kept. A name in it depends on the
// content alone, so that processes may share it and builds stay cached.
type cache string

func openCache() (cache, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = filepath.Join(os.TempDir(), fmt.Sprint("cache-", os.Getuid()))
	}
	dir = filepath.Join(dir, "cutmine")
	return cache(dir), os.MkdirAll(dir, 0o700)
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:12])
}

// store returns the path of a file with the given base name and content.
func (c cache) store(name string, data []byte, mode fs.FileMode) (string, error) {
	path := filepath.Join(string(c), "files", shortHash(data), name)
	if info, err := os.Stat(path); err == nil && info.Size() == int64(len(data)) {
		return path, nil
	}
	return path, writeWhole(path, data, mode)
}

// writeWhole writes a file so that no other process sees a part of it.
func writeWhole(path string, data []byte, mode fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".new-")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err := errors.Join(err, f.Chmod(mode), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

// link returns a symbolic link to dir. Its name ends as dir's does, for the
// sake of stack traces.
func (c cache) link(dir string) (string, error) {
	path := filepath.Join(string(c), "links", shortHash([]byte(dir))[:8], filepath.Base(dir))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	if err := os.Symlink(dir, path); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	return path, nil
}

func (c cache) overlayPath(key string) string {
	return filepath.Join(string(c), "overlays", key+".json")
}

func (c cache) lookup(key string) (overlay *Overlay, ok bool) {
	data, err := os.ReadFile(c.overlayPath(key))
	return overlay, err == nil && json.Unmarshal(data, &overlay) == nil && overlay != nil
}

func (c cache) remember(key string, overlay *Overlay) error {
	data, err := json.Marshal(overlay)
	if err != nil {
		return err
	}
	return writeWhole(c.overlayPath(key), data, 0o600)
}

// ownHash tells this build of cutmine from those that rewrite otherwise.
var ownHash = sync.OnceValues(func() ([]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.Copy(h, f)
	return h.Sum(nil), err
})

// fingerprint hashes everything that the overlay depends on.
func fingerprint(prog *load.Program, cfg Config) (string, error) {
	own, err := ownHash()
	if err != nil {
		return "", err
	}
	h := sha256.New()
	fmt.Fprintf(h, "%x %#v %t\n", own, cfg.Request, cfg.Inband)
	prog.WriteInputs(h)
	return hex.EncodeToString(h.Sum(nil)[:16]), nil
}
