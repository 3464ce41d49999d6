package settings

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/lcsim/lcsim/cmd/internal/files"
	"github.com/lcsim/lcsim/cmd/internal/hostmemory"
	"github.com/lcsim/lcsim/internal/format/flowsizes"
	"github.com/lcsim/lcsim/internal/format/packets"
	"github.com/lcsim/lcsim/internal/format/texttable"
	"github.com/lcsim/lcsim/memory"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
	"github.com/lcsim/lcsim/workloads"
)

// A Loader builds setups, and reads each input file once however many of them
// name it. It is safe for concurrent use.
type Loader struct {
	defaults optimizer.Problem
	own      []*schemes.Scheme

	inputs    Memo[string, *files.Input]
	traces    Memo[fileKey, *workloads.Trace]
	sizeFiles Memo[fileKey, *flowsizes.File]
	specs     Memo[specKey, workloads.Sizes]
	parts     Memo[string, memory.Part]
}

// A fileKey is a flag's files, and how they are read.
type fileKey struct {
	value   string
	reading packets.Options
	sizes   flowsizes.Options
}

type specKey struct {
	spec    string
	maxSize int
}

// NewLoader returns a Loader, which must be closed.
func NewLoader() *Loader {
	l := &Loader{defaults: defaultProblem()}
	l.specs.Most, l.parts.Most = 16, 256 // a sweep may name any number of these
	return l
}

// Close closes the files.
func (l *Loader) Close() {
	for _, open := range l.inputs.known {
		if in, err := open(); err == nil {
			in.Close()
		}
	}
}

// Input opens a file.
func (l *Loader) Input(path string) (*files.Input, error) {
	return l.inputs.Get(path, func() (*files.Input, error) { return files.Open(path) })
}

// open opens the files that a value stands for.
func (l *Loader) open(value string) (opened []packets.File, _ error) {
	for _, path := range files.Split(value) {
		in, err := l.Input(path)
		if first, _, listed := strings.Cut(path, ","); errors.Is(err, fs.ErrNotExist) && listed && files.Exists(first) {
			err = files.Fault(path, errors.New("no such file; to read several files as one trace, part them with spaces"))
		}
		if err != nil {
			return nil, err
		}
		opened = append(opened, packets.File{Name: path, Content: in, Size: in.Size})
	}
	return opened, nil
}

// Trace reads captures or packet lists, as the ReadingFlags among the values say.
func (l *Loader) Trace(value string, values Values) (*workloads.Trace, error) {
	reading, err := ReadingOptions(values)
	if err != nil {
		return nil, err
	}
	return l.traces.Get(fileKey{value: value, reading: reading}, func() (*workloads.Trace, error) {
		opened, err := l.open(value)
		if err != nil {
			return nil, err
		}
		parts := make([]workloads.TraceFile, len(opened))
		for i, file := range opened {
			parts[i] = workloads.TraceFile(file)
		}
		return workloads.ReadTraceFiles(parts, workloads.TraceOptions(reading))
	})
}

// SizeFile reads a file of flow sizes, or counts them in a trace.
func (l *Loader) SizeFile(value string, o flowsizes.Options, values Values) (*flowsizes.File, error) {
	reading, err := ReadingOptions(values)
	if err != nil {
		return nil, err
	}
	if o.Format == "auto" {
		o.Format = ""
	}
	o.Decimal, o.Encoding = texttable.Decimal(reading.Decimal), reading.Encoding
	return l.sizeFiles.Get(fileKey{value, reading, o}, func() (*flowsizes.File, error) {
		opened, err := l.open(value)
		if err != nil {
			return nil, err
		}
		o.Room = hostmemory.Free().Bytes
		file, err := readSizes(opened, o, reading)
		if _, named := errors.AsType[*fs.PathError](err); named {
			return nil, err
		}
		return file, files.Fault(value, err)
	})
}

func readSizes(opened []packets.File, o flowsizes.Options, reading packets.Options) (*flowsizes.File, error) {
	switch first := opened[0]; {
	case o.Format == "" && packets.Recognise(first, reading):
	case len(opened) > 1:
		return nil, errors.New("only captures and packet lists are read as one trace; join text files with cat, and pipe them in as -")
	default:
		file, err := flowsizes.Read(io.NewSectionReader(first.Content, 0, first.Size), o)
		if errors.Is(err, texttable.ErrBinary) && o.Format == "" {
			err = fmt.Errorf("%w, a capture, or --traffic-format tuples13 or tuples21 for packed five-tuples", err)
		}
		if err == nil && (reading.OpenTunnels || reading.MTU > 0) {
			file.Warnings = append(file.Warnings, "--tunnels and --mtu have no effect: they need a capture")
		}
		return file, err
	}
	if o.PacketBytes > 0 {
		return nil, errors.New("a trace gives sizes in packets already; leave out --sizes-packet-bytes")
	}
	trace, err := packets.Open(opened, reading)
	if err != nil {
		return nil, err
	}
	defer trace.Close()
	return flowsizes.FromPackets(trace, o)
}

func (l *Loader) sizes(spec string, maxSize int) (workloads.Sizes, error) {
	return l.specs.Get(specKey{spec, maxSize}, func() (workloads.Sizes, error) { return workloads.ParseSizes(spec, maxSize) })
}

func (l *Loader) part(text string) (memory.Part, error) {
	return l.parts.Get(text, func() (memory.Part, error) { return memory.Parse(text) })
}

// A Memo calls a function once for each key. If Most is set, it forgets all it
// knows on reaching that many.
type Memo[K comparable, V any] struct {
	mutex sync.Mutex
	known map[K]func() (V, error)
	Most  int
}

// Get returns what the first call with a key loaded.
func (m *Memo[K, V]) Get(key K, load func() (V, error)) (V, error) {
	m.mutex.Lock()
	once := m.known[key]
	if once == nil {
		if m.known == nil || len(m.known) == m.Most && m.Most > 0 {
			m.known = map[K]func() (V, error){}
		}
		once = sync.OnceValues(load)
		m.known[key] = once
	}
	m.mutex.Unlock()
	return once()
}
