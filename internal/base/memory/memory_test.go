package memory

import (
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
)

func machine(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 8192 kB\nMemAvailable: 4096 kB\nSwapFree: 1024 kB\n")}}
	for name, text := range files {
		root[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return root
}

func TestAvailable(t *testing.T) {
	for name, test := range map[string]struct {
		files map[string]string
		want  uint64
	}{
		"no container": {map[string]string{"proc/self/status": "VmRSS:\t 1024 kB\n"}, 6 * mib},
		"a group around its own": {map[string]string{
			"proc/self/cgroup": "0::/ci/job\n", "sys/fs/cgroup/ci/job/memory.max": "max\n", "sys/fs/cgroup/ci/memory.max": "1048576\n",
		}, mib},
		"version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "2097152\n",
		}, 2 * mib},
	} {
		if got, known := available(machine(test.files)); got != test.want || !known {
			t.Errorf("%s: got %d, %v; want %d", name, got, known, test.want)
		}
	}
	if _, known := available(fstest.MapFS{}); known {
		t.Error("a machine that does not say has a limit")
	}
}

func TestAHeapThatDoesNotFitIsRefused(t *testing.T) {
	held := make([]byte, 8*mib)
	err := manage(machine(nil), nil)
	runtime.KeepAlive(held)
	if err == nil || !strings.Contains(err.Error(), "do not fit in the 5 MiB") {
		t.Errorf("got %v", err)
	}
}
