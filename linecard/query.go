package linecard

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
	"github.com/lcsim/lcsim/internal/support/suggest"
	"github.com/lcsim/lcsim/workloads"
)

// A Query names a subpopulation of flows. The zero Query is all of them.
type Query struct {
	text     string
	top      int64
	smallest hwmodel.Probability
	matches  func(workloads.Key) bool
}

// String returns the query as ParseQuery reads it.
func (q Query) String() string {
	if q.text == "" {
		return "all"
	}
	return q.text
}

// ParseQuery reads a subpopulation:
//
//	all
//	top:64             the flows with most packets
//	smallest:50%       the share of flows with fewest
//	port:443           as source or destination
//	proto:udp          or a protocol number
//	prefix:10.0.0.0/8  as source or destination; src: and dst: take one side
func ParseQuery(text string) (Query, error) {
	q := Query{text: strings.ToLower(strings.TrimSpace(text))}
	kind, value, _ := strings.Cut(q.text, ":")
	err := numeral.CheckWhole(value)
	if err != nil && kind != "smallest" {
		return q, err
	}
	switch kind {
	case "all":
		return Query{}, nil
	case "top":
		if q.top, err = hwmodel.ParseCount(value); err != nil || q.top == 0 {
			err = errors.New("write top:N with a number of flows, such as top:64")
		}
	case "smallest":
		if q.smallest, err = hwmodel.ParseProbability(value); err != nil || q.smallest == 0 {
			err = errors.New("write smallest:X with a share of the flows, such as smallest:50%")
		}
	case "port":
		port, fault := strconv.ParseUint(value, 10, 16)
		if fault != nil {
			err = errors.New("write port:N with a port from 0 to 65535")
		}
		q.matches = func(k workloads.Key) bool { return k.Src.Port() == uint16(port) || k.Dst.Port() == uint16(port) }
	case "proto":
		q.matches, err = protoMatcher(value)
	case "prefix", "src", "dst":
		prefix, fault := netip.ParsePrefix(value)
		if fault != nil {
			err = fmt.Errorf("write %s:ADDRESS/LENGTH, such as %[1]s:10.0.0.0/8", kind)
		}
		q.matches = func(k workloads.Key) bool {
			return kind != "dst" && prefix.Contains(k.Src.Addr()) || kind != "src" && prefix.Contains(k.Dst.Addr())
		}
	default:
		err = suggest.Unknown("query", kind, []string{"all", "top", "smallest", "port", "proto", "prefix", "src", "dst"})
	}
	return q, err
}

func protoMatcher(name string) (func(workloads.Key) bool, error) {
	number, named := map[string]uint64{"icmp": 1, "tcp": 6, "udp": 17, "gre": 47, "esp": 50, "icmpv6": 58, "sctp": 132}[name]
	if !named {
		var err error
		if number, err = strconv.ParseUint(name, 10, 8); err != nil {
			return nil, errors.New("write proto:tcp, udp, icmp, icmpv6, gre, esp or sctp, or a number up to 255")
		}
	}
	return func(k workloads.Key) bool { return k.Proto == uint8(number) }, nil
}
