// Package tickets is an application's own table, with the code that sqlc generates for it.
package tickets

import _ "embed" // for schema.sql

// Schema creates the table.
//
//go:embed schema.sql
var Schema string
