// Package bulk lists, exports, imports, destroys and purges the objects of a store. It is what the commands of those
// names in acadmin run, and like them it asks no rule. Each call takes the field Client of a generated client:
//
//	exported, err := bulk.Export(ctx, client.Client, file, bulk.ExportOptions{})
//	...
//	imported, err := bulk.Import(ctx, other.Client, file, bulk.ImportOptions{})
//
// docs/data.md describes the form of the file, and what each store can find and forget.
package bulk
