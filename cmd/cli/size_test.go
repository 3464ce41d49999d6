package cli

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/optimizer"
)

var (
	sizingQuestions = flag.Int("size.questions", 6, "how many random questions to size")
	sizeExamples    = flag.Bool("size.examples", false, "also size the example cards with banked memories, which takes minutes")
)

// flagsIn returns a printed command without the program's name.
func flagsIn(command string) string { return strings.TrimPrefix(command, "lcsim ") }

func randomSizingQuestion(seed uint64) settings.Values {
	rng := rand.New(rand.NewPCG(seed, 24))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	v := settings.Values{
		"link": pick("oc192", "oc768", "10ge", "100ge"), "max-loss": pick("1e-2", "1e-3", "1e-4"), "fifo": pick("4", "16", "64"),
		"flows": pick("3000", "2e4"), "sizes": pick("pareto:1.1", "uniform:9", "tg:12:20"), "seed": fmt.Sprint(seed),
	}
	rates := map[string]string{"ds": "pp", "ps": "pp", "sh": "pp", "fs": "pf", "ps-syn": "pp", "fss": "pf", "hybrid-sh": "pbase", "anf": "pstart", "cm": ""}
	v["scheme"] = pick("ds", "ps", "ps", "sh", "fs", "ps-syn", "fss", "hybrid-sh", "anf", "cm")
	v[rates[v["scheme"]]] = pick("0.003", "0.01", "0.05")
	delete(v, "")
	switch rng.IntN(4) {
	case 0:
		v["load"], v["burst"] = pick("0.2", "0.4"), pick("100", "2000")
		v["max-loss"] = "1e-2" // which runs can show quickly, where a held memory needs them
	case 1:
		delete(v, "flows")
		v["traffic"], v["flow-rate"], v["flow-duration"], v["interval"] = "churn", pick("1e4", "5e4"), "0.1s", "0.5s"
	}
	switch held := rng.IntN(8); {
	case held < 2 && v["scheme"] == "cm", held < 2 && v["scheme"] == "sh":
		v["sram"] = pick("0.5ns", "qdr4")
	case held == 0:
		v["dram"] = pick("ddr4-3200", "hbm2", "2xddr3-1600")
	case held == 1:
		v["dram"] = pick("20ns", "60ns", "150ns")
	}
	return v
}

func TestEveryProposalPassesWhenRun(t *testing.T) {
	t.Parallel()
	loader := settings.NewLoader()
	defer loader.Close()
	verdicts := map[string]int{}
	for seed := range uint64(*sizingQuestions) {
		values := randomSizingQuestion(seed)
		setup, err := loader.Build(values)
		require.NoError(t, err, values)
		z, err := optimizer.SizeFor(t.Context(), setup.Problem, optimizer.Target{HoldMemory: values["dram"]+values["sram"] != "", Brief: true})
		if errors.Is(err, optimizer.ErrUnreachable) && values["dram"]+values["sram"] != "" {
			t.Log(seed, values, err)
			verdicts["the held memory will not do"]++
			continue
		}
		require.NoError(t, err, values)
		_, command := proposal(record.Candidate{Setup: setup, Sizing: z})
		t.Log(seed, z.Verdict.Grade, command)
		lcsim(t, flagsIn(command))
		run := answer(t, strings.TrimPrefix(flagsIn(command), "optimize "))
		assert.Equal(t, []string{"0", string(z.Verdict.Grade)}, []string{run["status"], run["verdict"]}, command)
		verdicts[run["verdict"]]++
	}
	t.Log(verdicts)
}

const bursts = "--link 100ge --scheme nf --pp 1:100 --load 0.4 --burst 2000 --flows 5e4"

func TestSizeAndItsTradeOffsMeetBursts(t *testing.T) {
	t.Parallel()
	proposed := answer(t, "size "+bursts)
	expect(t, proposed, "verdict=feasible; access_ns<336") // at which a burst's samples just keep the memory busy
	entries := strings.Fields(proposed["size_by_fifo"])
	require.Len(t, entries, 7)
	for _, entry := range entries {
		fifo, access, _ := strings.Cut(entry, "=")
		expect(t, answer(t, bursts, "--tmax", proposed["tmax"], "--fifo", fifo, "--dram", access), "verdict=feasible; lost=0")
	}
}

func TestRatesThatSizeRoundsAreCheckedAgain(t *testing.T) {
	t.Parallel()
	const atTheLimit = "size --link oc192 --load 0.2 --burst 100 --fifo 4 --flows 2e4 --sizes tg:12:20 --scheme ds --pp 0.01 --max-loss 1e-2"
	expect(t, answer(t, atTheLimit), "verdict=feasible; tmax<1000")
}

func TestARateSaysNothingOfASketchBesideATable(t *testing.T) {
	expect(t, answer(t, "size --scheme sgs --pp 0.001 --sram 1ns --flows 5000"), "counters=100000; tmax<5000")
}

func TestSizeHoldsAMemoryThatIsGiven(t *testing.T) {
	t.Parallel()
	const question = bursts + " --dram 400ns --max-loss 1e-2"
	proposed := answer(t, "size --fifo 1 "+question)
	expect(t, proposed, "dram=400ns; verdict=this-traffic-only; fifo>4; fifo<20") // a burst brings 20 samples
	expect(t, answer(t, question+" --trials 20 --seed 100 --fifo", proposed["fifo"]), "loss<1e-2")
}

func TestSizeFindsASketchForItsHeavyHitters(t *testing.T) {
	t.Parallel()
	const question = "--scheme cm --flows 5000 --sram 0.5ns --heavy 0.1%"
	proposed := answer(t, "size --target heavy --target-error 2% "+question)
	expect(t, proposed, "verdict=feasible; size_accurate=true")
	counters := proposed.Number(t, "counters")
	expect(t, answer(t, question+" --trials 20 --seed 100 --counters", fmt.Sprint(counters)), "heavy_are<0.022")
	expect(t, answer(t, question+" --trials 20 --seed 100 --counters", fmt.Sprint(int(0.7*counters))), "heavy_are>0.02")
}

const threeTasks = `version: 1
flows: 1e4
max-loss: 1e-4
memories:
  dram: {part: 200ns, fifo: 8}
  sram: {part: 1ns, size: 1kB}
tasks:
  fib: {scheme: lookup, in: dram, reads: 2, pp: 0.03}
  netflow: {scheme: nf, in: dram, pp: 0.02, memory: 100kB}
  elephants: {scheme: cm, in: sram, rows: 3, counters: 6000}
`

func TestASizedCardIsFeasibleAndNoLessIs(t *testing.T) {
	t.Parallel()
	cards := []string{"../../examples/oc768.yaml", cardFile(t, threeTasks)}
	if *sizeExamples {
		cards = append(cards, "../../examples/router.yaml", "../../examples/pipeline.yaml")
	}
	for _, card := range cards {
		report := lcsim(t, "size --check --card", card)
		sized := "optimize " + regexp.MustCompile(`(?m)^Check +lcsim (.*)$`).FindStringSubmatch(report)[1]
		expect(t, answer(t, sized), "card_verdict=feasible")
		least := regexp.MustCompile(`(\w+\.(copies|fifo|tmax|size)) +(\d+)(B?) `).FindAllStringSubmatch(report, -1)
		require.GreaterOrEqual(t, len(least), 3)
		for _, key := range least {
			amount, _ := strconv.Atoi(key[3])
			if amount == 0 || amount == 1 && key[2] == "copies" {
				continue
			}
			step := 1 + amount/1e9 // a check forgives one part in a billion, for rounding
			fewer := fmt.Sprintf("%s=%d%s", key[1], amount-step, key[4])
			assert.NotEqual(t, "feasible", answer(t, sized, "--set", fewer)["card_verdict"], "%s with %s", card, fewer)
		}
	}
}

func TestATasksErrorTargetIsAKeyOrAFlag(t *testing.T) {
	t.Parallel()
	const card = "version: 1\nflows: 2e4\nmemories: {m: {part: 50ns}}\ntasks: {fib: {scheme: lookup, pp: 0.01}, sizes: {scheme: ps-syn-seq}}"
	byKey, byFlag := tasksOf(t, "size --set sizes.target-error=10%", card)[1], tasksOf(t, "size --target-error 10%", card)[1]
	expect(t, byKey, "card_verdict=feasible; size_accurate=true; size_error≈0.1")
	assert.Equal(t, []string{byKey["dram"], byKey["tmax"]}, []string{byFlag["dram"], byFlag["tmax"]})
}

func BenchmarkSizeForAnError(b *testing.B) {
	for _, scheme := range []string{"ds", "ofss", "hybrid-ssh"} {
		b.Run(scheme, func(b *testing.B) {
			for b.Loop() {
				lcsim(b, "size --target-error 5% --scheme "+scheme)
			}
		})
	}
}
