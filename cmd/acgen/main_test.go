package main

import (
	"os/exec"
	"regexp"
	"testing"
)

// Every application builds acgen as a tool, and the drivers are slow to build.
func TestOnlyAcadminLinksDrivers(t *testing.T) {
	driver := regexp.MustCompile(`(?m)^(modernc\.org/|github\.com/jackc/|database/sql$).*`)
	for command, want := range map[string]bool{".": false, "../acadmin": true} {
		linked, err := exec.Command("go", "list", "-deps", command).Output()
		if found := driver.FindAllString(string(linked), -1); err != nil || (len(found) > 0) != want {
			t.Errorf("%s links %v (%v)", command, found, err)
		}
	}
}
