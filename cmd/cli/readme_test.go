package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func manual(name string) string {
	return strings.ReplaceAll(string(testkit.Must(os.ReadFile("../../"+name))), "\r", "")
}

// block returns a page's first block of code in a language.
func block(page, language string) string {
	return regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(page)[1]
}

// replay runs each command in a page's console blocks. The lines below it must be in its output, in
// that order, whole unless they end in "…". It returns the outputs.
func replay(t *testing.T, page string) (outputs []string) {
	var console string
	for _, m := range regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(page, -1) {
		console += m[1]
	}
	for _, session := range strings.Split(console, "$ lcsim")[1:] {
		command, shown, _ := strings.Cut(session, "\n")
		require.NotEmpty(t, shown, command)
		command = strings.NewReplacer("examples/", "../../examples/", "--report ", "--report "+t.TempDir()+"/").Replace(command)
		if strings.Contains(command, "--pareto") { // only the row that is shown, for time
			command += " --shard 10/16"
		}
		output := strings.ReplaceAll(lcsim(t, command), "../../", "")
		var lines []string
		for line := range strings.Lines(shown) {
			words := regexp.QuoteMeta(strings.Join(strings.Fields(line), " "))
			lines = append(lines, `^ *`+strings.NewReplacer(" ", " +", "…", `(\W.*)?`).Replace(words)+`$`)
		}
		assert.Regexp(t, `(?m)`+strings.Join(lines, `(?s:.*)`), output, command)
		outputs = append(outputs, output)
	}
	require.NotEmpty(t, outputs)
	return outputs
}

func TestTheREADMEsOutputIsReal(t *testing.T) {
	t.Parallel()
	report := replay(t, manual("README.md"))[0]
	assert.LessOrEqual(t, strings.Count(report, "\n"), 30, "the default report fits a screen")
	assert.NotRegexp(t, `.{101}`, report)
}

func TestTheREADMEsGoTestIsTheOneThatRuns(t *testing.T) {
	assert.Contains(t, manual("examples/card_test.go"), block(manual("README.md"), "go"))
}

func TestTheTutorialsOutputIsReal(t *testing.T) {
	t.Parallel()
	replay(t, manual("docs/tutorial.md"))
}

func TestTheManualsCardIsFeasible(t *testing.T) {
	t.Parallel()
	expect(t, tasksOf(t, "", block(manual("docs/cards.md"), "yaml"))[0], "card_verdict=feasible")
}

func TestTheManualsCardKeepsItsBudget(t *testing.T) {
	t.Parallel()
	expect(t, tasksOf(t, "optimize", block(manual("docs/cost.md"), "yaml"))[0], "card_verdict=feasible; area_mm2=0.6")
}

func TestTheManualsSheetRuns(t *testing.T) {
	sheet := filepath.Join(t.TempDir(), "sites.csv")
	require.NoError(t, os.WriteFile(sheet, []byte(block(manual("docs/commands.md"), "csv")), 0o666))
	answers := rows(t, lcsim(t, "sweep --analytic --scenarios", sheet))
	assert.Equal(t, []string{"Lyon", "50", "100000"}, []string{answers[1]["Site"], answers[1]["access_ns"], answers[1]["tmax"]})
}
