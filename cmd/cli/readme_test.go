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

// commandsIn returns the flags and the comment of each lcsim command in a page. Files
// that they write go to a folder of the test's.
func commandsIn(t *testing.T, page string) (commands [][2]string) {
	shell := strings.Join(regexp.MustCompile("(?s)```sh\n.*?```").FindAllString(page, -1), "\n")
	shell = regexp.MustCompile(`--(report|output|pcap) `).ReplaceAllString(strings.ReplaceAll(shell, "examples/", "../../examples/"), "${0}"+t.TempDir()+"/")
	for _, m := range regexp.MustCompile(`(?m)^(?:lcsim|go run \./cmd/lcsim)( [^#\n]*?)?(?: +# (.*))?$`).FindAllStringSubmatch(shell, -1) {
		commands = append(commands, [2]string{m[1], m[2]})
	}
	require.Greater(t, len(commands), 3)
	return commands
}

// TestTheREADMEsCommandsRun also holds the output shown there to the real one.
func TestTheREADMEsCommandsRun(t *testing.T) {
	t.Parallel()
	readme := manual("README.md")
	commands := commandsIn(t, readme)
	report := lcsim(t, commands[0][0])
	for shown := range strings.SplitSeq(block(readme, "text"), "…\n") {
		assert.Contains(t, report, shown)
	}
	assert.LessOrEqual(t, strings.Count(report, "\n"), 30, "the default report fits a screen")
	assert.NotRegexp(t, `.{101}`, report)
	for _, command := range commands[1:] {
		lcsim(t, command[0])
	}
}

func TestTheREADMEsGoTestIsTheOneThatRuns(t *testing.T) {
	assert.Equal(t, manual("examples/card_test.go"), block(manual("README.md"), "go"))
}

func TestTheTutorial(t *testing.T) {
	t.Parallel()
	for _, command := range commandsIn(t, manual("docs/tutorial.md")) {
		if strings.Contains(command[0], "--pareto") { // two rows of sixteen, for time
			command[0] += " --shard 3/8"
		}
		assert.Contains(t, strings.Join(strings.Fields(lcsim(t, command[0])), " "), command[1], command[0])
	}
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
