// Package trusted holds an operator's calls. They ask no rule, so keep them out of reach of anything that serves users.
// Each takes the runtime's client, which is the field Client of a generated one.
//
// Who says which users may make a request.
// A Tx reads and writes objects as they are stored. Package bulk builds destroy, purge, export and import on it.
package trusted
