package e2e

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/testenv"
)

// importBuilder makes an image that can build the programs with no network: the local Go toolchain, the sources of
// the packages that they import, and those packages' entries in the build cache. Images built on it inherit its label.
func importBuilder(u *user, image, label string) {
	reader, writer := io.Pipe()
	defer reader.Close()
	files := builderFiles(u)
	go func() { writer.CloseWithError(writeTar(writer, files)) }()
	command := exec.Command("docker", "import", "--change", "LABEL "+label,
		"--change", "ENV PATH=/goroot/bin GOROOT=/goroot GOMODCACHE=/modules GOCACHE=/cache GOTMPDIR=/cache GOPROXY=off GOTOOLCHAIN=local", "-", image)
	command.Stdin = reader
	u.launch(command).wait(0)
}

// builderFiles maps the names in the image to paths on this machine.
func builderFiles(u *user) map[string]string {
	t := u.t
	goCommand := func(args ...string) *json.Decoder {
		command := exec.Command("go", args...)
		command.Dir, command.Env, command.Stderr = testenv.Root(t), append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		output, err := command.Output()
		check(t, err)
		return json.NewDecoder(bytes.NewReader(output))
	}
	var env struct{ GOROOT, GOMODCACHE, GOCACHE string }
	check(t, goCommand("env", "-json").Decode(&env))
	files := map[string]string{}
	add := func(path string) {
		for dir, name := range map[string]string{env.GOROOT: "goroot/", env.GOMODCACHE: "modules/", env.GOCACHE: "cache/"} {
			if rest, found := strings.CutPrefix(path, dir+"/"); found {
				files[name+rest] = path
			}
		}
	}
	glob := func(pattern string) []string {
		paths, err := filepath.Glob(pattern)
		check(t, err)
		return paths
	}
	for _, pattern := range []string{
		"VERSION", "go.env", "bin/go", "pkg/include/*", "pkg/tool/*/asm", "pkg/tool/*/compile", "pkg/tool/*/link",
		"src/go.mod", "src/vendor/modules.txt", "src/runtime/cgo/*.h",
	} {
		for _, path := range glob(filepath.Join(env.GOROOT, pattern)) {
			add(path)
		}
	}
	compiled := map[string]bool{}
	for list := goCommand("list", "-trimpath", "-export", "-deps", "-json", "./cmd/..."); list.More(); {
		var p struct {
			Dir, Export                         string
			GoFiles, SFiles, HFiles, EmbedFiles []string
			Module                              struct{ GoMod string }
		}
		check(t, list.Decode(&p))
		for _, name := range slices.Concat(p.GoFiles, p.SFiles, p.HFiles, p.EmbedFiles) {
			add(filepath.Join(p.Dir, name))
		}
		if stem, downloaded := strings.CutSuffix(p.Module.GoMod, ".mod"); downloaded {
			add(stem + ".mod")
			add(stem + ".ziphash")
		}
		add(p.Export)
		compiled[strings.TrimSuffix(filepath.Base(p.Export), "-d")] = true
	}
	// An entry of the cache is "v1 ACTION OUTPUT ...". Were that to change, the build would only take longer.
	for _, path := range glob(filepath.Join(env.GOCACHE, "*", "*-a")) {
		entry, _ := os.ReadFile(path)
		if fields := strings.Fields(string(entry)); len(fields) > 2 && compiled[fields[2]] {
			add(path)
		}
	}
	return files
}

func writeTar(w io.Writer, files map[string]string) error {
	archive := tar.NewWriter(w)
	for name, path := range files {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := archive.WriteHeader(&tar.Header{Name: name, Mode: 0o755, Size: int64(len(content))}); err != nil {
			return err
		}
		if _, err := archive.Write(content); err != nil {
			return err
		}
	}
	return archive.Close()
}
