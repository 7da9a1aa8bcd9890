// Package demo holds the source of the replicated file store that "cutmine
// demo" records. The store itself, in the folder store, knows nothing of cutmine.
package demo

import "embed"

// Source holds the store's package and the Procfile that runs it.
//
//go:embed Procfile store/*.go
var Source embed.FS
