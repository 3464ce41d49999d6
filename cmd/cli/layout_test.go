package cli

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// layers is the table in docs/architecture.md, from the top.
var layers = [][]string{
	{"cmd/lcsim", "cmd/results", "linecard/linecardtest"}, {"cmd/cardfile", "cmd/cli"}, {"cmd/internal"}, {"optimizer"}, {"linecard", "schemes/schemetest"}, {"internal/datapath"},
	{"schemes"}, {"internal/cost", "internal/memorycost"}, {"workloads", "memory"}, {"internal/theory", "internal/format"}, {"hwmodel"}, {"internal/support"},
}

// layerOf goes by the longest folder of the table that holds a package.
func layerOf(path string) int {
	for ; path != "."; path = filepath.ToSlash(filepath.Dir(path)) {
		if i := slices.IndexFunc(layers, func(folders []string) bool { return slices.Contains(folders, path) }); i >= 0 {
			return i
		}
	}
	return -1
}

func TestImportsRunDownTheLayers(t *testing.T) {
	t.Parallel()
	require.NoError(t, filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		name := strings.TrimPrefix(filepath.ToSlash(path), "../../")
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.HasPrefix(name, "examples/") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		require.NoError(t, err)
		require.GreaterOrEqual(t, layerOf(name), 0, "%s is in no layer", name)
		for _, spec := range file.Imports {
			if imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/lcsim/lcsim/"); ours {
				assert.GreaterOrEqual(t, layerOf(imported), layerOf(name), "%s imports %s", name, imported)
			}
		}
		return nil
	}))
}
