// The other files here are what the second release generated from golden/code/shelf/shelf.acp. Never regenerate them:
// the runtime's tests run them beside today's code, to show that an upgrade keeps listings right and indexed.

package shelf
