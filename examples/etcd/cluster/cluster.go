// Package cluster says where the example's members are.
package cluster

import (
	"flag"
	"fmt"
	"path/filepath"
)

// Size is the number of members. They are numbered from 1.
var Size = flag.Int("members", 3, "the size of the cluster")

// Name returns a member's name.
func Name(member int) string { return fmt.Sprint("m", member) }

// ClientURL returns where a member serves clients.
func ClientURL(member int) string { return fmt.Sprint("http://127.0.0.1:", 23790+member) }

// PeerURL returns where a member serves the others.
func PeerURL(member int) string { return fmt.Sprint("http://127.0.0.1:", 23800+member) }

// Dir returns a member's folder.
func Dir(member int) string { return filepath.Join("data", Name(member)) }

// PIDFile returns the file that holds a member's process id.
func PIDFile(member int) string { return filepath.Join(Dir(member), "pid") }
