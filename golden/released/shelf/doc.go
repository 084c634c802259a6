// Package shelf is what the second release generated from golden/code/shelf/shelf.acp. Never regenerate it:
// the runtime's tests run it beside today's code, to show that an upgrade keeps listings right and indexed.
package shelf
