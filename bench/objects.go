package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/acgregate/acgen/bench/internal/synthetic"
)

type objectsCommand struct{ timingFlags }

func (c *objectsCommand) Run(s *session) error {
	return s.inScratch(func(root, scratch string) error {
		folder := filepath.Join(root, "bench", "internal", "synthetic")
		overlay, err := writeOverlay(folder, scratch)
		if err != nil {
			return err
		}
		fmt.Fprintln(s.log, "building a package of 200 objects, which is slow the first time")
		s.header("Timed", "10 objects: ns", "200 objects: ns", "Ratio")
		return s.exec(folder, "go", "run", "-overlay", overlay, "probe.go", "-rounds", fmt.Sprint(c.Rounds), "-turn", c.Turn.String())
	})
}

// writeOverlay generates two packages in scratch, and returns the file that has Go see them inside folder.
func writeOverlay(folder, scratch string) (string, error) {
	replace := map[string]string{}
	for pkg, objects := range map[string]int{"small": 10, "large": 200} {
		files, err := synthetic.Compile(synthetic.Spec(objects), pkg)
		if err != nil {
			return "", err
		}
		for _, file := range files {
			path := filepath.Join(scratch, pkg+"-"+file.Name)
			if err := os.WriteFile(path, file.Content, 0o600); err != nil {
				return "", err
			}
			replace[filepath.Join(folder, pkg, file.Name)] = path
		}
	}
	path := filepath.Join(scratch, "overlay.json")
	content, err := json.Marshal(struct{ Replace map[string]string }{replace})
	return path, errors.Join(err, os.WriteFile(path, content, 0o600))
}
