package e2e

import (
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// versioned matches what `acgen version` prints for a build of an untagged commit.
const versioned = `(?m)^acgen v0\.0\.0-\d{14}-[0-9a-f]{12} go`

func (m *machine) dependOnClone() {
	m.sh("mkdir by-clone; cd by-clone; go mod init example.com/app\n" + m.script("from-a-clone"))
	m.expect("go tool acgen version", `^acgen \(devel\) go`)
	m.buildApplication()
}

func (m *machine) dependThroughGit() {
	// The real module cache must not be left with a version that exists only here.
	m.env = append(m.env, "GOMODCACHE="+m.TempDir(), "ACGEN_GIT=file://"+filepath.Join(m.home, "acgen"))
	m.sh("mkdir by-git; cd by-git; go mod init example.com/app\n" + m.script("through-git"))
	m.env = append(m.env, "GOPRIVATE=github.com/acgregate") // The script's export ends with its shell.
	m.expect("go tool acgen version", versioned)
	m.buildApplication()
}

func (m *machine) installCommand() {
	m.expect("cd acgen\n"+m.script("with-go")+"cd ..", versioned)

	// The steps that init prints are enough, from an empty folder.
	printed := m.sh("mkdir by-init; cd by-init; acgen init notes")
	steps := strings.Join(regexp.MustCompile(`(?m)^    .*$`).FindAllString(printed, -1), "\n")
	m.expect(strings.ReplaceAll(steps, "PATH/TO/YOUR/CLONE", "../acgen"), `(?m)^ok\s+example.com/app/notes`)
}

func (m *machine) unpackRelease() {
	onlyHere := "./tools/release -platforms " + runtime.GOOS + "/" + runtime.GOARCH
	m.sh("cd acgen\n" + strings.Replace(m.script("as-a-release-archive"), "./tools/release", onlyHere, 1))
	m.expect("cd dist; sha256sum -c SHA256SUMS || shasum -a 256 -c SHA256SUMS", `tar.gz: OK`)
	m.expect("tar xzf acgen_*.tar.gz; cd acgen_*/; ls licences/github.com/dave/jennifer", "LICENSE")
	m.expect("ls licences/modernc.org/sqlite", "LICENSE")
	m.expect("go version -m acgen", "CGO_ENABLED=0")
	m.expect("PATH=; ./acadmin version", `^acadmin v0\.1\.0 go`)
	m.expect("PATH=; ./acgen version", `^acgen v0\.1\.0 go`)
	m.sh("PATH=; ./acgen init notes; ./acgen check --strict notes/notes.acp; ./acgen test notes/notes.acp")
	m.expect(`PATH=; ./acadmin --spec notes/notes.acp --store notes.db grant --create 'Note("ann", "todo")' editor eve`, "^granted")
}

// buildApplication starts a policy, and builds the tutorial's program on it.
func (m *machine) buildApplication() {
	m.Helper()
	m.expect(m.script("a-first-policy"), `(?m)^ok\s+example.com/app/notes`)
	m.write("main.go", m.read("testdata/main.go"))
	m.expect("go vet ./...; go run .", `"bob" may not read`)

	slim := regexp.MustCompile(`^(example\.com/app|github\.com/acgregate/acgen/runtime|google\.golang\.org/protobuf|golang\.org/x/sync)(/|$)`)
	linked := m.sh(`go list -deps -f '{{if not .Standard}}{{.ImportPath}}{{end}}' .`)
	if !strings.Contains(linked, "acgen/runtime\n") {
		m.Errorf("the runtime is not among the application's packages:\n%s", linked)
	}
	for _, pkg := range strings.Fields(linked) {
		if !slim.MatchString(pkg) {
			m.Errorf("the application links %s", pkg)
		}
	}
}

func (m *machine) expect(script, pattern string) {
	m.Helper()
	if output := m.sh(script); !regexp.MustCompile(pattern).MatchString(output) {
		m.Fatalf("%s\nprinted nothing like %s:\n%s", script, pattern, output)
	}
}
