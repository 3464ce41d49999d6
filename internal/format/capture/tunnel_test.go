package capture

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func udp4(port uint16, fields ...[]byte) []byte {
	body := slices.Concat(fields...)
	return ip4(protoUDP, pack(be, uint16(50000), port, uint16(8+len(body)), zeros(2), body))
}

func gre(header string, body []byte) []byte { return ip4(protoGRE, pack(be, header, body)) }

const snapIPv4 = "\xaa\xaa\x03\x00\x00\x00\x08\x00"

var inVXLAN = udp4(4789, patch(zeros(8), 0, 0x08), frame4)

// tunnelCases all carry packet4. onLink is its length on the measured link, if
// that is not the whole packet's.
var tunnelCases = map[string]struct {
	packet []byte
	name   string
	onLink int
}{
	"IP in IP":                {ip4(protoIPv4, packet4), "IP in IP", 0},
	"IP in IPv6":              {ip6(protoIPv4, packet4), "IP in IP", 0},
	"GRE":                     {gre("\x00\x00\x08\x00", packet4), "GRE", 0},
	"GRE with fields":         {gre("\xb0\x00\x65\x58sum.key.seq.", frame4), "GRE", 0},
	"PPTP":                    {gre("\x30\x81\x88\x0bkey.seq.ack.\xff\x03\x00\x21", packet4), "GRE", 0},
	"802.11 in GRE":           {gre("\x00\x00\x82\x00", pack(be, patch(zeros(24), 0, 0x08, 0x01), snapIPv4, packet4)), "GRE", 0},
	"802.11 with every field": {gre("\x00\x00\x82\x10", pack(be, patch(zeros(36), 0, 0x88, 0x83), snapIPv4, packet4)), "GRE", 0},
	"VXLAN-GPE":               {udp4(4790, patch(zeros(8), 0, 0x0c, 0, 0, 1), packet4), "VXLAN-GPE", 0},
	"ERSPAN I":                {gre("\x00\x00\x88\xbe", frame4), "ERSPAN", len(packet4)},
	"ERSPAN II":               {gre("\x10\x00\x88\xbeseq.", pack(be, zeros(8), frame4)), "ERSPAN", len(packet4)},
	"ERSPAN III":              {gre("\x10\x00\x22\xebseq.", pack(be, patch(zeros(20), 11, 1), frame4)), "ERSPAN", len(packet4)},
	"VXLAN":                   {inVXLAN, "VXLAN", 0},
	"VXLAN, mirrored":         {gre("\x00\x00\x88\xbe", ethernet("\x08\x00", inVXLAN)), "ERSPAN", len(inVXLAN)},
	"Geneve":                  {udp4(6081, patch(zeros(16), 0, 2, 0, 0x65, 0x58), frame4), "Geneve", 0},
	"GTP-U":                   {udp4(2152, patch(zeros(8), 0, 0x30, 0xff), packet4), "GTP-U", 0},
	"GTP-U for 5G":            {udp4(2152, patch(zeros(11), 0, 0x34, 0xff), []byte{0x85, 1, 0x10, 9, 0}, packet4), "GTP-U", 0},
	"TZSP":                    {udp4(37008, []byte{1, 0, 0, 1, 0, 41, 2, 1, 1, 1}, frame4), "TZSP", len(packet4)},
}

func audit(t *testing.T, file []byte, open bool) ([]Packet, Stats) {
	t.Helper()
	packets, stats, err := readWith(bytes.NewReader(file), Options{OpenTunnels: open, Audit: true})
	require.NoError(t, err)
	return packets, stats
}

func TestTunnels(t *testing.T) {
	for name, c := range tunnelCases {
		t.Run(name, func(t *testing.T) {
			want := syn4
			if want.Wire = uint32(c.onLink); c.onLink == 0 {
				want.Wire = uint32(len(c.packet))
			}
			headers := c.packet[:len(c.packet)-100]
			packets, stats := audit(t, slices.Concat(pcapOf(linkRaw, c.packet), pcapRecord(le, 0, 0, headers, len(c.packet))), true)
			assert.Equal(t, []Packet{want, want}, packets)
			assert.Empty(t, stats.Closed)

			packets, stats = audit(t, pcapOf(linkRaw, c.packet), false)
			assert.EqualValues(t, len(c.packet), packets[0].Bytes)
			assert.Equal(t, map[string]int64{c.name: 1}, stats.Closed)
		})
	}
}

func TestATunnelWithNoPacketInIt(t *testing.T) {
	arp := ethernet("\x08\x06", zeros(28))
	packets, stats := audit(t, slices.Concat(
		pcapOf(linkRaw, udp4(4789, patch(zeros(8), 0, 0x08), arp), gre("\x00\x00\x88\xbe", arp), udp4(2152, zeros(40))),
		pcapRecord(le, 0, 0, inVXLAN[:54], len(inVXLAN))), true)
	require.Len(t, packets, 3)
	assert.Equal(t, []Skip{{"not IP (ARP)", 1}}, stats.Skipped, "the mirrored link carried no IP")
	assert.Equal(t, map[string]int64{"VXLAN": 1}, stats.Closed, "the one that was cut short")
}

func TestATunnelThatStaysClosedIsNamed(t *testing.T) {
	for name, packet := range map[string][]byte{
		"type 0x1234 in GRE":   gre("\x00\x00\x12\x34", packet4),
		"type 0x8200 in GRE":   gre("\x00\x00\x82\x00", pack(be, patch(zeros(24), 0, 0x08, 0x41), snapIPv4, packet4)), // encrypted
		"GRE":                  gre("\x40\x00\x08\x00", packet4),                                                      // with a source route
		"NSH in VXLAN-GPE":     udp4(4790, patch(zeros(8), 0, 0x0c, 0, 0, 4), zeros(8), packet4),
		"NSH in Geneve":        udp4(6081, patch(zeros(8), 2, 0x89, 0x4f), zeros(8), packet4),
		"type 0x88e5 in VXLAN": udp4(4789, patch(zeros(8), 0, 0x08), ethernet("\x88\xe5", zeros(60))),
		"GTP-U":                udp4(2152, patch(zeros(8), 0, 0x30, 0xff), zeros(60)),
		"IP in IP":             ip4(protoIPv4, packet4[:10]), // whole as captured, so no snaplen would help
		"IPsec ESP":            ip4(50, zeros(60)),
		"L2TP":                 udp4(1701, zeros(60)),
	} {
		_, stats := audit(t, pcapOf(linkRaw, packet), true)
		assert.Equal(t, map[string]int64{name: 1}, stats.Unread)
		assert.Empty(t, stats.Closed, name)
	}
}

func TestPseudowireWhateverItsMACStartsWith(t *testing.T) {
	for first := range 256 {
		wrap := func(frame []byte) []byte { return pack(be, bottom, patch(frame, 0, byte(first), 0, 0, 90)) }
		packets, stats := mustRead(t, pcapOf(linkMPLS, wrap(frame4), wrap(ethernet("\x08\x06\x00\x01\x08\x00", zeros(70)))))
		require.Equal(t, []Packet{syn4}, packets, first)
		require.Equal(t, []Skip{{"not IP (ARP)", 1}}, stats.Skipped, first)
	}
	packets, _ := mustRead(t, pcapOf(linkMPLS, pack(be, bottom, patch(ethernet("\x88\xcc", zeros(46)), 0, 0x45, 0, 0x5e))))
	assert.Empty(t, packets, "LLDP, to an address that starts like IPv4")
}

func TestDuplicates(t *testing.T) {
	routed, fragment := patch(packet4, 8, 63), func(offset byte) []byte { return patch(packet4, 6, 0x20, offset) }
	unmarked := patch(packet4, 4, 0, 0)
	_, stats := audit(t, slices.Concat(
		pcapOf(linkRaw, packet4, patch(packet4, 5, 8), routed, fragment(1), fragment(2), unmarked, unmarked),
		pcapRecord(le, 1, 0, packet4, len(packet4))), false)
	assert.EqualValues(t, 1, stats.Duplicates)
}

// lossyPcapng lost 7 packets on one interface and 20 on the other.
func lossyPcapng() []byte {
	option := func(code uint16, n uint64) []byte { return pack(le, code, uint16(8), n) }
	after := func(n uint64) []byte {
		return block(le, blockEnhancedPacket, zeros(12), uint32(len(packet4)), uint32(len(packet4)), packet4, option(optionPacketDrops, n))
	}
	statistics := func(id uint32, card, system uint64) []byte {
		return block(le, blockStatistics, id, zeros(8), option(4, 1000), option(optionInterfaceDrops, card), option(optionSystemDrops, system))
	}
	return slices.Concat(section(le), describe(le, linkRaw, 0), describe(le, linkRaw, 0),
		after(3), after(4), statistics(0, 7, 0), statistics(1, 5, 0), statistics(1, 15, 5))
}

func TestRecordedDrops(t *testing.T) {
	_, stats := mustRead(t, lossyPcapng())
	assert.EqualValues(t, 27, stats.Dropped)

	const plain, coloured = 2, 11
	lost := func(kind uint8) []byte { return patch(erfRecord(kind, zeros(2), frame4, len(frame4)), 12, 1, 2) }
	_, stats = mustRead(t, slices.Concat(lost(plain), lost(coloured), lost(plain)))
	assert.EqualValues(t, 2*0x102, stats.Dropped)
}
