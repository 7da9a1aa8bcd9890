package main

import (
	"os"
	"path/filepath"
	"strings"
)

// daikon returns Daikon with its default options, or else what is missing.
// CUTMINE_DAIKON names daikon.jar, a folder that has it, or a built source tree.
func (b *bench) daikon(files ...input) (_ job, missing string) {
	home := os.Getenv("CUTMINE_DAIKON")
	if home == "" {
		return job{}, "needs CUTMINE_DAIKON"
	}
	var classPath []string
	for _, below := range []string{".", "daikon.jar", "java", "java/classes", "java/lib/*"} {
		classPath = append(classPath, filepath.Join(absolute(home), below))
	}
	j := job{
		name: "Daikon", inputs: files, dir: b.data,
		args: []string{"java", "-cp", strings.Join(classPath, string(filepath.ListSeparator)), "daikon.Daikon"},
	}
	for _, in := range files {
		j.args = append(j.args, in.path)
	}
	return j, ""
}

// dinv returns Dinv's merger, which stops short of inference, or else what is
// missing. CUTMINE_DINV names the binary, or a folder that has it.
func dinv(logs []input) (_ job, missing string) {
	binary := os.Getenv("CUTMINE_DINV")
	if binary == "" {
		return job{}, "needs CUTMINE_DINV"
	}
	if info, err := os.Stat(binary); err == nil && info.IsDir() {
		binary = filepath.Join(binary, "dinv")
	}
	j := job{name: "Dinv", inputs: logs, dir: filepath.Dir(logs[0].path), args: []string{absolute(binary), "-logmerger"}}
	for _, in := range logs {
		j.args = append(j.args, filepath.Base(in.path))
	}
	return j, ""
}
