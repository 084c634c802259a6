package e2e

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/test/internal/doctest"
)

const repo = "../.."

// TestAsANewUser tries each way to start in a shell of its own. They share one clone, so that it is compiled only once.
func TestAsANewUser(t *testing.T) {
	long.Only(t)
	if runtime.GOOS == "windows" {
		t.Skip("builds acgen from a Unix shell")
	}
	home := t.TempDir()
	m := newMachine(t, home)
	m.check(copyRepo(filepath.Join(home, "acgen")))
	m.sh("cd acgen; git init -q -b main; git add .; git -c user.name=test -c user.email=test@example.com commit -qm Start")

	t.Run("tutorial", func(t *testing.T) { newMachine(t, home).followTutorial() })
	t.Run("clone", func(t *testing.T) { newMachine(t, home).dependOnClone() })
	t.Run("git", func(t *testing.T) { newMachine(t, home).dependThroughGit() })
	t.Run("install", func(t *testing.T) { newMachine(t, home).installCommand() })
	t.Run("archive", func(t *testing.T) { newMachine(t, home).unpackRelease() })
}

// machine is a new user's shell. It starts in a home folder that has the clone as acgen/.
type machine struct {
	*testing.T
	home, dir string
	env       []string
}

func newMachine(t *testing.T, home string) *machine {
	t.Helper()
	m := &machine{T: t, home: home, dir: home, env: os.Environ()}
	private := t.TempDir()
	m.env = append(m.env,
		// Modules come from the cache, where they were verified, or else from the configured proxy.
		"GOPROXY="+strings.Join(m.proxies(), ","), "GOSUMDB=off", "GIT_ALLOW_PROTOCOL=file",
		// With -trimpath, what an earlier run compiled in another folder is used again.
		"GOFLAGS=-modcacherw -trimpath", "GOWORK=off", "GOBIN="+private, "PATH="+private+":"+os.Getenv("PATH"),
		"GIT_CONFIG_GLOBAL="+filepath.Join(private, "gitconfig"), "GIT_CONFIG_NOSYSTEM=1",
	)
	return m
}

func (m *machine) proxies() []string {
	cache, configured, _ := strings.Cut(strings.TrimSpace(m.sh("go env GOMODCACHE GOPROXY")), "\n")
	others := strings.FieldsFunc(configured, func(r rune) bool { return r == ',' || r == '|' })
	others = slices.DeleteFunc(others, func(proxy string) bool { return proxy == "direct" || proxy == "off" })
	return append([]string{"file://" + cache + "/cache/download"}, others...)
}

func copyRepo(to string) error {
	return fs.WalkDir(os.DirFS(repo), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "node_modules"}, entry.Name()):
			return fs.SkipDir
		case entry.IsDir():
			return os.Mkdir(filepath.Join(to, name), 0o755)
		case name == ".git" || name == "acgen" || !entry.Type().IsRegular():
			return nil
		}
		content, err := os.ReadFile(filepath.Join(repo, name))
		return errors.Join(err, os.WriteFile(filepath.Join(to, name), content, 0o644))
	})
}

// try runs a script until a command fails. Later scripts start in the folder where it ended.
func (m *machine) try(script string) (output string, err error) {
	m.Helper()
	cmd := exec.CommandContext(m.Context(), "sh", "-ec", script+"\npwd >\"$0\"", filepath.Join(m.home, "pwd"))
	cmd.Dir, cmd.Env = m.dir, m.env
	out, err := cmd.CombinedOutput()
	if err == nil {
		m.dir = strings.TrimSpace(m.read(filepath.Join(m.home, "pwd")))
	}
	return string(out), err
}

// sh runs a script that must succeed.
func (m *machine) sh(script string) string {
	m.Helper()
	output, err := m.try(script)
	if err != nil {
		m.Fatalf("%s\n%v:\n%s", script, err, output)
	}
	return output
}

// script returns the sh blocks in a section of docs/install.md.
func (m *machine) script(section string) (script string) {
	m.Helper()
	for _, block := range m.page("install.md").Blocks {
		if block.Section == section && block.Language == "sh" {
			script += block.Text
		}
	}
	if script == "" {
		m.Fatalf("install.md#%s has no commands", section)
	}
	return script
}

func (m *machine) page(name string) doctest.Page {
	m.Helper()
	return doctest.Parse([]byte(m.read(filepath.Join(repo, "docs", name))))
}

func (m *machine) read(path string) string {
	m.Helper()
	content, err := os.ReadFile(path)
	m.check(err)
	return string(content)
}

func (m *machine) write(name, content string) {
	m.Helper()
	m.check(os.WriteFile(filepath.Join(m.dir, name), []byte(content), 0o644))
}

func (m *machine) check(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}
