// Package migrations embeds the database schema. The two dialects are numbered
// alike, and a released migration is never edited.
package migrations

import "embed"

// Files has a folder for each dialect.
//
//go:embed sqlite/*.sql postgres/*.sql
var Files embed.FS
