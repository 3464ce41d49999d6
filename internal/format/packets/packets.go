// Package packets reads the traffic that a link carried from the files that
// recorded it. It joins captures and packet lists into one stream, cuts offloaded
// packets back into those of the wire, and says where the record and the link
// may differ.
package packets

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/format/capture"
	"github.com/lcsim/lcsim/internal/format/packetlist"
	"github.com/lcsim/lcsim/internal/format/texttable"
)

const (
	formatCapture = "capture"
	formatText    = "text"
	formatTuples  = "tuples13"
	formatStamped = "tuples21"
)

// Formats lists the values of Options.Format other than "".
var Formats = []string{formatCapture, formatText, formatTuples, formatStamped}

// The range of Options.MTU.
const (
	SmallestMTU hwmodel.Bytes = 576
	LargestMTU  hwmodel.Bytes = 1 << 20
)

// A File is one part of a trace.
type File struct {
	Name    string
	Content io.ReaderAt
	Size    int64
}

func (f File) reader() io.Reader { return io.NewSectionReader(f.Content, 0, f.Size) }

func (f File) fault(err error) error { return &fs.PathError{Op: "read", Path: f.Name, Err: err} }

// Options settle what the files leave open. Messages name them by their flags.
type Options struct {
	Format      string        // --traffic-format: one of Formats, or "" for a capture or text
	OpenTunnels bool          // --tunnels
	MTU         hwmodel.Bytes // --mtu: longer packets are cut up; 0 leaves them whole
	Decimal     string        // --decimal
	Encoding    string        // --encoding
}

func (o Options) text() texttable.Options {
	return texttable.Options{Decimal: texttable.Decimal(o.Decimal), Encoding: o.Encoding}
}

// A source reads one file.
type source interface {
	Read(dst []capture.Packet) (int, error)
	Stats() capture.Stats
	Close()
}

// A Reader streams the packets of some files in turn. It is not safe for
// concurrent use.
type Reader struct {
	options Options
	files   []File
	opened  int    // files so far
	source  source // of the last of them; nil once it is read
	audit   *audit // nil on a replay
	cutter  cutter
	err     error
}

// Open starts a first reading, which gathers a [Report]. Errors in a file, here
// and from Read, are *fs.PathError.
func Open(files []File, o Options) (*Reader, error) {
	return start(&Reader{options: o, files: files, audit: &audit{closed: map[string]int64{}, unread: map[string]int64{}}})
}

// Reopen gives the same packets as [Open], faster and with no report.
func Reopen(files []File, o Options) (*Reader, error) {
	return start(&Reader{options: o, files: files})
}

func start(r *Reader) (*Reader, error) {
	switch o := r.options; {
	case len(r.files) == 0:
		return nil, errors.New("a trace needs at least one file")
	case o.Format != "" && !slices.Contains(Formats, o.Format):
		return nil, fmt.Errorf("--traffic-format %s: write %s", o.Format, strings.Join(Formats, ", "))
	case o.MTU != 0 && (o.MTU < SmallestMTU || o.MTU > LargestMTU):
		return nil, fmt.Errorf("--mtu %d: write the link's longest IP packet, from %d to %d bytes", o.MTU, SmallestMTU, LargestMTU)
	}
	if err := r.openNext(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) openNext() error {
	file := r.files[r.opened]
	s, err := openFile(file, r.options, r.audit != nil)
	if err != nil {
		return file.fault(err)
	}
	r.source = s
	r.opened++
	return nil
}

func openFile(file File, o Options, audit bool) (source, error) {
	switch o.Format {
	case formatTuples, formatStamped:
		return packetlist.OpenTuples(file.reader(), o.Format == formatStamped)
	case formatText:
		return packetlist.OpenText(file.reader(), o.text())
	}
	frames, notCapture := capture.NewReader(file.reader(), capture.Options{OpenTunnels: o.OpenTunnels, Audit: audit})
	if o.Format == formatCapture || notCapture != capture.ErrNotCapture { // one that wraps it has named the cause
		return frames, notCapture
	}
	list, err := packetlist.OpenText(file.reader(), o.text())
	switch {
	case errors.Is(err, texttable.ErrBinary):
		return nil, fmt.Errorf("%w; if it holds packed five-tuples, give --traffic-format %s or %s", notCapture, formatTuples, formatStamped)
	case err != nil:
		return nil, fmt.Errorf("%w, nor a list of packets: %w", notCapture, err)
	}
	return list, nil
}

// Recognise reports whether a file is to be read as packets, where it might as
// well be something else: because o says so, or because its content does.
func Recognise(file File, o Options) bool {
	if o.Format != "" {
		return true
	}
	frames, err := capture.NewReader(file.reader(), capture.Options{})
	if err == nil {
		frames.Close()
	}
	if !errors.Is(err, capture.ErrNotCapture) {
		return true // a damaged or foreign capture is best explained as one
	}
	plain, _, err := capture.Decompress(file.reader())
	if err != nil {
		return false
	}
	defer plain.Close()
	return packetlist.IsText(plain, o.text())
}

// Read fills dst with the next packets and returns how many there are. An error,
// which is io.EOF after the last file, comes only with a count of 0.
func (r *Reader) Read(dst []capture.Packet) (int, error) {
	if r.options.MTU == 0 {
		return r.readRecorded(dst)
	}
	return r.cutter.read(dst, uint32(r.options.MTU), r.readRecorded)
}

// readRecorded reads the packets as the files have them.
func (r *Reader) readRecorded(dst []capture.Packet) (int, error) {
	for r.err == nil {
		n, err := r.source.Read(dst)
		if err == nil {
			if r.audit != nil {
				r.audit.see(dst[:n])
			}
			return n, nil
		}
		file := r.files[r.opened-1]
		if r.audit != nil {
			r.audit.endFile(r.source.Stats(), file.Name, len(r.files) > 1)
		}
		r.Close()
		switch {
		case err != io.EOF:
			r.err = file.fault(err)
		case r.opened == len(r.files):
			r.err = io.EOF
		default:
			r.err = r.openNext()
		}
	}
	return 0, r.err
}

// Close releases the decompressor. It does not close the files.
func (r *Reader) Close() {
	if r.source != nil {
		r.source.Close()
		r.source, r.err = nil, fs.ErrClosed
	}
}
