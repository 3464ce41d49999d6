package memory

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParse(t *testing.T) {
	assert.Equal(t, Flat(100*ns), mustParse(t, "0.1 us"))
	assert.Equal(t, Pipelined(10*ns, ns/2), mustParse(t, "10ns / .5ns"))
	for _, p := range Catalogue() {
		assert.Equal(t, p, mustParse(t, strings.ToUpper(p.Spec().Name)))
		assert.NotEmpty(t, p.Spec().Source)
	}
	text := exampleINI(t)
	t.Chdir(t.TempDir())
	for _, name := range []string{"part.INI", "3200.ini", "3200.cfg", "part"} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
		assert.Equal(t, name, mustParse(t, name).Spec().Name)
	}
}

func TestParseErrors(t *testing.T) {
	for s, want := range map[string]string{
		"100":      "missing unit; write 100ns",
		"0":        "above 0",
		"2s":       "at most 1s",
		"-5ns":     "negative",
		"10/1ns":   "latency: missing unit",
		"10ns/":    "issue time: not a number",
		"1ns/10ns": "write the latency first, as 10ns/1ns",
		"ddr4-320": "did you mean ddr4-3200?",
		"":         "choose from",
	} {
		_, err := Parse(s)
		assert.ErrorContains(t, err, want)
		_, aboutFile := errors.AsType[*fs.PathError](err)
		assert.False(t, aboutFile, s)
	}
	for _, s := range []string{"absent.ini", filepath.Join("no", "such"), t.TempDir(), "testdata/dram-peers.csv"} {
		_, err := Parse(s)
		assert.IsType(t, &fs.PathError{}, err, s)
	}
}
