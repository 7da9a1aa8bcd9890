//go:build modules

package main

// These imports keep the libraries in go.mod.
import (
	_ "github.com/golang/groupcache"
	_ "github.com/hashicorp/memberlist"
	_ "go.etcd.io/raft/v3"
)
