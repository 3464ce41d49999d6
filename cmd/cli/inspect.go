package cli

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/record"
	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/cmd/internal/terminal"
	"github.com/lcsim/lcsim/internal/format/cardyaml"
	"github.com/lcsim/lcsim/internal/format/packets"
	"github.com/lcsim/lcsim/internal/format/texttable"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/workloads"
)

func (a *app) inspectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "inspect FILE...", Short: "Say what lcsim reads in a capture, a packet list, a size, memory or card file",
		Example: `  lcsim inspect capture.pcap.gz
  lcsim inspect minute-*.pcap.gz --tunnels open --mtu 1500
  lcsim inspect flow-bytes.txt --sizes-packet-bytes 1460
  lcsim inspect DDR4_8Gb_x8_3200.ini`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && cmd.Flag("card").Value.String() == "" {
				return errors.New("inspect takes one file, the files of one trace, or - for standard input")
			}
			return nil
		},
		RunE: a.inspect,
	}
	addDesignFlags(cmd, slices.Concat(settings.SizeFileFlags, settings.ReadingFlags, []string{"card", "set"})...)
	addFormatFlags(cmd, "table")
	return cmd
}

func (a *app) inspect(cmd *cobra.Command, args []string) error {
	values, err := a.begin(cmd, "table")
	if err != nil {
		return err
	}
	if values["card"] != "" {
		args = append(args, values["card"])
	}
	if err := a.create(args); err != nil {
		return err
	}
	if len(args) == 1 && (values["card"]+values["set"] != "" || a.isCard(args[0])) {
		return a.inspectCard(args[0], values)
	}
	row, err := a.describe(files.Join(args), values)
	if err != nil {
		return err
	}
	return a.conclude(result{rows: []record.Row{row}, text: func() string { return terminal.Pairs(row) }})
}

// describe tells the kind of a file by its content.
func (a *app) describe(value string, values settings.Values) (record.Row, error) {
	options, maxSize, err := settings.SizeFileOptions(values)
	if err != nil {
		return nil, err
	}
	reading, err := settings.ReadingOptions(values)
	if err != nil {
		return nil, err
	}
	paths := files.Split(value)
	in, err := a.loader.Input(paths[0])
	if part, fault := memory.Parse(value); errors.Is(err, fs.ErrNotExist) && fault == nil {
		return record.MemoryRow(part), nil // a part of the catalogue
	}
	if err != nil {
		return nil, err
	}
	name := strings.ToLower(filepath.Base(paths[0]))
	asSizes := options.Format != "" && options.Format != "auto"
	if !asSizes && packets.Recognise(packets.File{Content: in, Size: in.Size}, reading) || captureName.MatchString(name) {
		return a.describeTrace(value, values)
	}
	start, _ := io.ReadAll(io.LimitReader(in.Reader(), 1<<16))
	if len(paths) == 1 && (strings.HasSuffix(name, ".ini") || bytes.Contains(bytes.ToLower(start), []byte("[timing]"))) {
		part, err := memory.ReadINI(paths[0], in.Reader())
		if err != nil {
			return nil, err
		}
		a.warn(part.Spec().Notes...)
		return record.MemoryRow(part), nil
	}
	file, err := a.loader.SizeFile(value, options, values)
	if err != nil {
		return nil, err
	}
	maxSize = cmp.Or(maxSize, workloads.DefaultMaxSize)
	a.warn(file.Cautions(maxSize)...)
	_, cut, err := file.Shares(maxSize)
	if err != nil {
		cut = 1
		a.warn(err.Error())
	}
	return record.SizeFileRow(value, file, maxSize, cut), nil
}

// captureName matches a file whose faults are best explained as a capture's.
var captureName = regexp.MustCompile(`\.(pcap|pcapng|erf)(\.(gz|bz2|xz|zst))?$`)

func (a *app) describeTrace(value string, values settings.Values) (record.Row, error) {
	trace, err := a.loader.Trace(value, values)
	if err != nil {
		return nil, err
	}
	summary := trace.Summary()
	a.warn(summary.Warnings...)
	if summary.SYNFlows == 0 && summary.TCPFlows > 0 {
		a.warn("the capture has no SYN, so a SYN-based scheme sees nothing in it")
	}
	return record.CaptureRow(value, summary), nil
}

var cardKey = regexp.MustCompile(`(?m)^\W*(tasks|memories)\W*:`)

func (a *app) isCard(path string) bool {
	in, err := a.loader.Input(path)
	if err != nil {
		return false
	}
	text, err := texttable.Decode(io.LimitReader(in.Reader(), cardyaml.MaxBytes))
	if err != nil {
		return false
	}
	start, _ := io.ReadAll(text) // what was read will do
	return cardKey.Match(start)
}

// inspectCard lists each task's structures, and where they are.
func (a *app) inspectCard(path string, values settings.Values) error {
	values["card"] = path
	setup, err := a.loader.Build(values)
	if err != nil {
		return err
	}
	var rows []record.Row
	for _, task := range setup.Tasks {
		a.warn(task.Warnings...)
		rows = append(rows, record.TaskRows(task)...)
	}
	text := func() string { return terminal.Table(rows, rows[0].Names()...) }
	return a.conclude(result{rows: rows, asArray: true, text: text})
}
