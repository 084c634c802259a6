// Package e2e follows docs/install.md and docs/tutorial.md to the letter, in modules outside the repository.
// Its tests build acgen several times; -short skips them.
package e2e
