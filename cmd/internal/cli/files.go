package cli

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// output is a file to write.
type output struct {
	path    string
	content []byte
}

// replaceFiles writes all the files beside their places before it moves any there, so that a failure
// leaves the old ones whole. A file keeps its permissions, and a symbolic link is written through.
func replaceFiles(outputs ...output) error {
	var staged [][2]string
	defer func() {
		for _, move := range staged {
			_ = os.Remove(move[0]) // It is gone if all went well.
		}
	}()
	for _, o := range outputs {
		if target, err := filepath.EvalSymlinks(o.path); err == nil {
			o.path = target
		}
		temporary, err := stage(o)
		if temporary != "" {
			staged = append(staged, [2]string{temporary, o.path})
		}
		if err != nil {
			return err
		}
	}
	for _, move := range staged {
		if err := os.Rename(move[0], move[1]); err != nil {
			return err
		}
	}
	return nil
}

func stage(o output) (temporary string, err error) {
	mode := fs.FileMode(0o644)
	if old, err := os.Stat(o.path); err == nil {
		if !old.Mode().IsRegular() {
			return "", errors.New(o.path + " is not a regular file")
		}
		mode = old.Mode().Perm()
	}
	file, err := os.CreateTemp(filepath.Dir(o.path), ".acgen-*")
	if err != nil {
		return "", err
	}
	_, err = file.Write(o.content)
	return file.Name(), errors.Join(err, file.Chmod(mode), file.Close())
}
