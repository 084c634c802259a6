package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// output is a file to write.
type output struct {
	path    string
	content []byte
}

// replaceFiles writes all the files beside their places before it touches any, so that a failure leaves the old ones
// whole. A file that exists is then overwritten and not moved over, which keeps its owner, permissions and links.
func replaceFiles(outputs ...output) error {
	staged := make([]string, len(outputs))
	defer func() {
		for _, temporary := range staged {
			_ = os.Remove(temporary) // It may be gone, or never have been made.
		}
	}()
	for i := range outputs {
		var err error
		if staged[i], err = stage(outputs[i]); err != nil {
			return err
		}
	}
	for i, o := range outputs {
		err := overwrite(o)
		if errors.Is(err, fs.ErrNotExist) {
			err = os.Rename(staged[i], o.path)
		} else if err != nil {
			err, staged[i] = fmt.Errorf("%w; what it should hold is in %s", err, staged[i]), ""
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func stage(o output) (temporary string, err error) {
	mode := fs.FileMode(0o644)
	if old, err := os.Stat(o.path); err == nil {
		if err := writable(o.path, old.Mode()); err != nil {
			return "", err
		}
		mode = old.Mode().Perm()
	}
	if target, err := filepath.EvalSymlinks(o.path); err == nil {
		o.path = target
	}
	file, err := os.CreateTemp(filepath.Dir(o.path), ".acgen-*")
	if err != nil {
		return "", err
	}
	_, err = file.Write(o.content)
	return file.Name(), errors.Join(err, file.Chmod(mode), file.Close())
}

func writable(path string, mode fs.FileMode) error {
	switch {
	case !mode.IsRegular():
		return errors.New(visible(path) + " is not a regular file")
	case mode.Perm()&0o222 == 0: // The system would let root write it all the same.
		return errors.New(visible(path) + " is read-only, so it was left as it is")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

func overwrite(o output) error {
	file, err := os.OpenFile(o.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if _, err = file.Write(o.content); err == nil {
		err = file.Truncate(int64(len(o.content)))
	}
	return errors.Join(err, file.Close())
}
