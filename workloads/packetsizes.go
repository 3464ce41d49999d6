package workloads

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/support/numeral"
)

// A PacketSize is one IP length, and its share of the packets.
type PacketSize struct {
	IP    hwmodel.Bytes
	Share hwmodel.Probability
}

// PacketSizes is a distribution of packet lengths. Without any, every packet is the link's smallest.
type PacketSizes []PacketSize

// groupedWeight matches the 1,500 of 64:1,500, which is one weight, or a weight and a length.
var groupedWeight = regexp.MustCompile(`:\s*([1-9]\d{0,2},\d{3})\s*(?:[,;]|$)`)

// ParsePacketSizes reads lengths as the link counts them, which on Ethernet is in frames:
//
//	350                one length
//	64:7,594:4,1518:1  lengths with their weights; semicolons work too
//	imix               that mix, or IP lengths of 40, 576 and 1500 on other links
func ParsePacketSizes(text string, link hwmodel.Link) (sizes PacketSizes, err error) {
	const forms = "write imix, one length such as 350, or lengths with weights such as 64:7,594:4,1518:1"
	header, smallest := link.MinPacket-link.SmallestIP(), hwmodel.Bytes(20)
	imix := "40:7,576:4,1500:1"
	if link.Framing == hwmodel.Ethernet {
		smallest, imix = 64, "64:7,594:4,1518:1"
	}
	if strings.EqualFold(strings.TrimSpace(text), "imix") {
		text = imix
	}
	if m := groupedWeight.FindStringSubmatch(text); m != nil {
		return nil, fmt.Errorf("%s is ambiguous; write numbers without thousands separators, and give each length a weight", m[1])
	}
	var sum hwmodel.Probability
	for item := range strings.SplitSeq(strings.ReplaceAll(text, ";", ","), ",") {
		length, weight, weighted := strings.Cut(item, ":")
		size, share := PacketSize{}, 1.0
		size.IP, err = hwmodel.ParseBytes(length)
		if err := cmp.Or(err, numeral.CheckReal(weight)); err != nil {
			return nil, fmt.Errorf("%w; %s", err, forms)
		}
		if weighted {
			share, err = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(weight, "%")), 64)
		}
		switch {
		case err != nil || !(share > 0 && share < 1e15):
			return nil, errors.New(forms)
		case size.IP < smallest || size.IP > 65535:
			return nil, fmt.Errorf("a packet on this link has from %d to 65535 bytes, not %s", smallest, length)
		}
		sizes, sum = append(sizes, PacketSize{size.IP - header, hwmodel.Probability(share)}), sum+hwmodel.Probability(share)
	}
	for i := range sizes {
		sizes[i].Share /= sum
	}
	return sizes, nil
}

// mean is the mean IP length on a link.
func (sizes PacketSizes) mean(link hwmodel.Link) float64 { return sizes.meanOr(link.SmallestIP()) }

func (sizes PacketSizes) meanOr(smallest hwmodel.Bytes) (bytes float64) {
	if len(sizes) == 0 {
		return float64(smallest)
	}
	for _, s := range sizes {
		bytes += float64(s.Share) * float64(s.IP)
	}
	return bytes
}
