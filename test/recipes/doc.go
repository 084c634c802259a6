// Package recipes holds only a test. It generates a package from each spec in docs/recipes, adds the Go that the page
// shows, which is kept in the folder of the same name in testdata, and runs testdata/stories on the result.
package recipes
