// Package cli is the lcsim command, for programs that add schemes of their own to it:
//
//	func main() { cli.Main(mine.Scheme()) }
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/footprint"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/schemes"
)

const version = "1.2.0"

// An exit is an exit status. As an error, it has already been explained.
type exit int

const (
	answered    exit = 0
	failedIO    exit = 1
	wrongUsage  exit = 2
	infeasible  exit = 3
	interrupted exit = 130
)

func (e exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// Main runs the command on the process's arguments, and exits. The schemes are known by their names
// wherever a built-in one is: in flags, lists, sheets and card files.
func Main(own ...*schemes.Scheme) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)   // a second interrupt ends the process at once
	signal.Ignore(syscall.SIGPIPE) // a closed pipe is then an error, after which unfinished files are removed
	os.Exit(int(run(ctx, os.Args[1:], os.Stdout, os.Stderr, own...)))
}

// run is the whole command.
func run(ctx context.Context, args []string, stdout, stderr io.Writer, own ...*schemes.Scheme) exit {
	a := &app{args: args, stdout: stdout, stderr: stderr, loader: settings.NewLoader(), warned: map[string]bool{}}
	defer a.loader.Close()
	defer a.outputs.Discard()
	if err := a.loader.Add(own...); err != nil {
		return a.complain(err)
	}
	root := a.commands()
	root.SetArgs(append([]string{}, joinFiles(root, args)...))
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	var status exit
	switch {
	case err == nil:
		return answered
	case errors.As(err, &status):
		return status
	case errors.Is(err, syscall.EPIPE): // the reader has seen enough
		return failedIO
	case errors.Is(err, context.Canceled):
		a.say("interrupted")
		return interrupted
	}
	return a.complain(err)
}

// complain writes an error as one line, and returns its exit status.
func (a *app) complain(err error) exit {
	message, status := err.Error(), wrongUsage
	if file, ok := errors.AsType[*fs.PathError](err); ok {
		plain := file.Err.Error()
		var flag *settings.Error
		if !errors.As(err, &flag) || flag.Value != file.Path && len(files.Split(flag.Value)) > 1 {
			plain = file.Path + ": " + plain
		}
		message, status = strings.Replace(message, file.Error(), plain, 1), failedIO
	}
	if errors.Is(err, footprint.ErrNoRoom) {
		status = failedIO
	}
	a.say(message)
	return status
}

func (a *app) say(message string) {
	a.progress.clear()
	fmt.Fprintf(a.stderr, "lcsim: %s\n", terminal.Printable(message))
}
