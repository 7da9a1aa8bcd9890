package logformat

import "embed"

// Source holds the files that are compiled into a target.
//
//go:embed content.go control.go digest.go logformat.go secret.go testing.go
var Source embed.FS
