// Package layout tests that the module's imports follow docs/architecture.md.
package layout
