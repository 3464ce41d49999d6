package hwmodel

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/internal/support/suggest"
)

// A standard is a named link.
type standard struct {
	name    string
	alias   string
	rate    BitRate
	carrier int64 // the n of OC-n; 0 for Ethernet
}

// payloadPerCarrier is SONET's payload rate for each unit of OC-n: 260 of a
// frame's 270 columns, of 51.84 Mb/s.
const payloadPerCarrier BitRate = 49_920_000

var standards = []standard{
	{"oc3", "stm1", 155_520_000, 3},
	{"oc12", "stm4", 622_080_000, 12},
	{"oc48", "stm16", 2500 * Mbps, 48},
	{"oc192", "stm64", 10 * Gbps, 192},
	{"oc768", "stm256", 40 * Gbps, 768},
	{"1ge", "1gbe", 1 * Gbps, 0},
	{"10ge", "10gbe", 10 * Gbps, 0},
	{"25ge", "25gbe", 25 * Gbps, 0},
	{"40ge", "40gbe", 40 * Gbps, 0},
	{"50ge", "50gbe", 50 * Gbps, 0},
	{"100ge", "100gbe", 100 * Gbps, 0},
	{"200ge", "200gbe", 200 * Gbps, 0},
	{"400ge", "400gbe", 400 * Gbps, 0},
	{"800ge", "800gbe", 800 * Gbps, 0},
	{"1.6te", "1.6tbe", 1600 * Gbps, 0},
}

func newLink(name string, rate BitRate, framing Framing) Link {
	l := Link{Name: name, Rate: rate, Framing: framing, MinPacket: 40, Load: 1}
	if framing == Ethernet {
		l.MinPacket = 64
	}
	return l
}

func (s standard) link() Link {
	if s.carrier == 0 {
		return newLink(s.name, s.rate, Ethernet)
	}
	return newLink(s.name, s.rate, NoFraming)
}

// Links returns the named links, SONET first. OC-48 and above run at their
// nominal rates of 2.5, 10 and 40 Gb/s.
func Links() []Link {
	links := make([]Link, len(standards))
	for i, s := range standards {
		links[i] = s.link()
	}
	return links
}

var (
	ethernetName = regexp.MustCompile(`^([\d.]+[gt])b?e$`)
	bareRate     = regexp.MustCompile(`^[\d.]+[gt]$`)
	portCount    = regexp.MustCompile(`^\s*(\d+)\s*[xX×]\s*([^xX×]+)$`)
)

// ParseLink reads a name ("oc768", "OC-768", "stm256", "400ge") or a rate
// ("40Gbps"). A bare rate has no framing. A count before either, as in "36x400ge",
// makes it that many ports.
func ParseLink(s string) (Link, error) {
	m := portCount.FindStringSubmatch(s)
	if m == nil {
		return parsePort(s)
	}
	ports, err := strconv.Atoi(m[1])
	if err != nil || ports < 1 || ports > mostPorts {
		return Link{}, fmt.Errorf("a link has from 1 to %d ports", mostPorts)
	}
	l, err := parsePort(m[2])
	if err != nil || ports == 1 {
		return l, err
	}
	l.Name, l.Rate, l.Ports = fmt.Sprintf("%dx%s", ports, l.Name), BitRate(ports)*l.Rate, ports
	return l, l.Validate()
}

func parsePort(s string) (Link, error) {
	key := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(s))
	names := make([]string, len(standards))
	for i, std := range standards {
		if key == std.name || key == std.alias || std.carrier > 0 && key == std.name+"c" {
			return std.link(), nil
		}
		names[i] = std.name
	}
	if key == "" || !strings.ContainsAny(key[:1], "0123456789.") {
		return Link{}, suggest.Unknown("link", key, names)
	}
	if bareRate.MatchString(key) {
		return Link{}, fmt.Errorf("ambiguous; write %se for Ethernet or %sbps for a rate without framing", key, key)
	}
	m := ethernetName.FindStringSubmatch(key)
	if m != nil {
		s = m[1] + "bps"
	}
	rate, err := ParseBitRate(s)
	if err != nil {
		return Link{}, err
	}
	l := newLink(rate.String(), rate, NoFraming)
	if m != nil {
		l = newLink(m[1]+"e", rate, Ethernet)
	}
	return l, l.Validate()
}

// WithFraming returns a link from ParseLink under another framing. With POS, a
// named SONET link drops to its payload rate.
func (l Link) WithFraming(f Framing) (Link, error) {
	if f == l.Framing {
		return l, nil
	}
	if l.Framing != NoFraming {
		return l, fmt.Errorf("%s has %s framing; for another, give the link as a rate, such as %s", l.Name, l.Framing, l.Rate)
	}
	framed := newLink(l.Name, l.Rate, f)
	framed.Load, framed.PacketRate, framed.Ports = l.Load, l.PacketRate, l.Ports
	port := strings.TrimPrefix(l.Name, fmt.Sprint(l.Ports, "x"))
	if i := slices.IndexFunc(standards, func(s standard) bool { return s.name == port }); i >= 0 {
		if f == Ethernet {
			return l, errors.New("a SONET link takes the framing none or pos")
		}
		framed.Rate = BitRate(max(l.Ports, 1)) * BitRate(standards[i].carrier) * payloadPerCarrier
	}
	return framed, framed.Validate()
}
