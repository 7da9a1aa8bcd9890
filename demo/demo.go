// Package demo holds the source of the replicated file store that "cutmine
// demo" records. The store itself, in the folder store, knows nothing of cutmine.
package demo

import "embed"

// Source holds the store's package, the Procfiles that run it, and the scripts
// of its scenarios with their invariants and fault rules.
//
//go:embed Procfile Procfile.pair store/*.go scenarios
var Source embed.FS
