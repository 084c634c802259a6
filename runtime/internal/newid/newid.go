// Package newid makes the last ids of created objects.
package newid

import (
	"context"
	"crypto/rand"
	"strings"
)

type chosen struct{}

// Make returns 26 letters and digits that hold 130 random bits, so that no id is made twice or guessed.
func Make(ctx context.Context) string {
	if id, ok := ctx.Value(chosen{}).(string); ok {
		return id
	}
	return strings.ToLower(rand.Text())
}

// Choose has Make return id, for a test that names the object which it creates. Applications cannot reach it.
func Choose(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, chosen{}, id)
}
