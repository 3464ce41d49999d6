package cli

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lcsim/lcsim/internal/support/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"lcsim": func() { Main() }}) }

// TestScripts runs the built command. The script command "status N ARGS" runs it
// and checks its exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			var packets []testkit.Packet
			for i := range 3000 {
				p := testkit.Packet{At: time.Duration(i) * time.Millisecond, Flow: uint32(i % 1000), Flags: testkit.ACK, Seq: uint32(i / 1000)}
				if i < 1000 {
					p.Flags = testkit.SYN
				}
				packets = append(packets, p)
			}
			file := testkit.Pcap(packets...)
			return errors.Join(
				os.WriteFile(env.WorkDir+"/flows.pcap", file, 0o666),
				os.WriteFile(env.WorkDir+"/cut.pcap", file[:len(file)-10], 0o666),
				os.WriteFile(env.WorkDir+"/nosyn.pcap", testkit.Pcap(packets[1000:]...), 0o666),
				os.WriteFile(env.WorkDir+"/part.ini", testkit.Must(os.ReadFile("../../memory/testdata/example.ini")), 0o666),
			)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got, ended := 0, &exec.ExitError{}
				if err := ts.Exec("lcsim", args[1:]...); errors.As(err, &ended) {
					got = ended.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(got) != args[0] {
					ts.Fatalf("exit status %d, want %s", got, args[0])
				}
			},
		},
	})
}
