// Package files opens lcsim's inputs and writes its outputs, so that an output
// appears whole or not at all and never replaces an input.
package files

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// An Input can be read any number of times, and from several goroutines.
type Input struct {
	*os.File
	Size  int64
	spool bool
}

// Fault wraps an error of reading or writing as the *fs.PathError by which the
// command tells it from wrong usage.
func Fault(path string, err error) error {
	if err == nil {
		return nil
	}
	if known, ok := errors.AsType[*fs.PathError](err); ok {
		err = known.Err
	}
	return &fs.PathError{Op: "use", Path: path, Err: err}
}

// Open opens a file. Standard input, or any other pipe, is first copied to a
// temporary file.
func Open(path string) (*Input, error) {
	f := os.Stdin
	if path != Stdin {
		var err error
		if f, err = os.Open(path); err != nil {
			return nil, Fault(path, err)
		}
	}
	info, err := f.Stat()
	if err == nil && info.Mode().IsRegular() && path != Stdin {
		return &Input{File: f, Size: info.Size()}, nil
	}
	if path != Stdin { // which stays open, to be told from the outputs
		defer f.Close()
	}
	switch {
	case err != nil:
		return nil, Fault(path, err)
	case info.IsDir():
		return nil, Fault(path, errors.New("is a folder, not a file"))
	case info.Mode()&fs.ModeDevice != 0:
		return nil, Fault(path, errors.New("is a terminal or device; name a file, or pipe one in"))
	}
	spool, err := os.CreateTemp("", "lcsim-input-*")
	if err != nil {
		return nil, Fault(path, err)
	}
	// Where an open file can be unlinked, not even a crash leaves it behind.
	in := &Input{File: spool, spool: os.Remove(spool.Name()) != nil}
	if in.Size, err = io.Copy(spool, f); err != nil {
		in.Close()
		return nil, Fault(path, err)
	}
	return in, nil
}

// Reader returns a reader at the start of the input.
func (in *Input) Reader() io.Reader { return io.NewSectionReader(in.File, 0, in.Size) }

// Close releases the input.
func (in *Input) Close() {
	in.File.Close()
	if in.spool {
		os.Remove(in.Name())
	}
}
