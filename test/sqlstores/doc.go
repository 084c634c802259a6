// Package sqlstores tests what the manual promises of SQLite and PostgreSQL, from outside: through generated code,
// from several processes, and beside the code of the last release.
package sqlstores
