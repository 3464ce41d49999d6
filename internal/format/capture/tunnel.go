package capture

import (
	"cmp"
	"fmt"
	"math/bits"
)

// A tunnel is a kind of encapsulation above IP.
type tunnel uint8

const (
	noTunnel tunnel = iota
	tunnelIP
	tunnelGRE
	tunnelVXLAN
	tunnelGeneve
	tunnelGTP
	tunnelMPLS
	tunnelERSPAN
	tunnelTZSP
	tunnelGPE
	// These are known only by name.
	tunnelESP
	tunnelL2TP
	tunnelEtherIP
	tunnelCAPWAP
	tunnelKinds
)

var tunnelNames = [tunnelKinds]string{
	tunnelIP: "IP in IP", tunnelGRE: "GRE", tunnelVXLAN: "VXLAN", tunnelGeneve: "Geneve", tunnelGTP: "GTP-U",
	tunnelMPLS: "MPLS in IP", tunnelERSPAN: "ERSPAN", tunnelTZSP: "TZSP", tunnelGPE: "VXLAN-GPE",
	tunnelESP: "IPsec ESP", tunnelL2TP: "L2TP", tunnelEtherIP: "EtherIP", tunnelCAPWAP: "CAPWAP",
}

// The tunnels that are known only by name, by their IP protocols and UDP ports.
var (
	namedProtocols = [256]tunnel{50: tunnelESP, 97: tunnelEtherIP, 115: tunnelL2TP}
	namedPorts     = map[uint16]tunnel{1701: tunnelL2TP, 4500: tunnelESP, 5247: tunnelCAPWAP}
)

// What a tunnel may carry. Only NSH has an EtherType; the others stand in for one.
const (
	etherNSH     = 0x894f
	etherLLC     = maxEtherLength // any length of IEEE 802.3 says that LLC follows
	etherGPEMPLS = 0xfffe         // MPLS in VXLAN-GPE, which is named and not read
	etherOpaque  = 0xffff         // anything else that is not read
)

// An unreadTunnel is a tunnel that is whole, but in which no IP packet was found.
type unreadTunnel struct {
	kind      tunnel
	etherType uint16 // of what it carries; etherOpaque if there is none to tell
}

func (t unreadTunnel) String() string {
	switch t.etherType {
	case etherOpaque:
		return tunnelNames[t.kind]
	case etherNSH:
		return "NSH in " + tunnelNames[t.kind]
	case etherGPEMPLS:
		return "MPLS in " + tunnelNames[t.kind]
	}
	return fmt.Sprintf("type %#04x in %s", t.etherType, tunnelNames[t.kind])
}

// mirrors reports whether the tunnel only brought a copy to the capture, so that
// its headers were never on the measured link.
func (t tunnel) mirrors() bool { return t == tunnelERSPAN || t == tunnelTZSP }

// openTunnels replaces p by the innermost packet that it carries, and returns that
// one's IP header and transport layer. It counts a tunnel that stays closed.
func (d *frameDecoder) openTunnels(p *Packet, ip, transport []byte) (_, _ []byte, _ verdict) {
	const deepest = 8
	var envelope uint32 // bytes of opened headers that the link carried
	for range deepest {
		kind, protocol, size := tunnelHeader(&p.Key, transport)
		if kind == noTunnel {
			break
		}
		// Two slices of one frame differ in capacity by the distance between their starts.
		captured := uint32(cap(ip) - cap(transport) + len(transport))
		missing := p.Wire - min(p.Wire, captured)
		payload := transport[min(size, len(transport)):]
		if len(payload) == 0 && missing == 0 { // a keepalive, which hides no flow
			break
		}
		innerIP, etherType, v := findIP(protocol, payload, missing, 0)
		inner := Packet{Time: p.Time}
		var innerTransport []byte
		if v == decoded {
			innerTransport, v = decodeIP(&inner, innerIP, missing)
		}
		carriesNoIP := v == isARP || v == notIP || v == unknownEtherType
		if carriesNoIP && kind.mirrors() && d.OpenTunnels {
			d.etherType = etherType
			return nil, nil, v
		}
		if v != decoded || !d.OpenTunnels {
			d.countClosed(kind, etherType, v, missing)
			break
		}
		if kind.mirrors() {
			envelope = 0
		} else {
			inner.Wire = min(inner.Wire, p.Wire) // the first fragment of a longer packet
			envelope += p.Wire - inner.Wire
		}
		*p, ip, transport = inner, innerIP, innerTransport
	}
	p.Wire += envelope
	return ip, transport, decoded
}

// countClosed counts a tunnel that stays closed, by the verdict on what it carries.
func (d *frameDecoder) countClosed(kind tunnel, etherType uint16, v verdict, missing uint32) {
	if d.unread == nil {
		d.unread = map[unreadTunnel]int64{}
	}
	cutOff := missing > 0 && (v == cutBeforeIP || v == cutInsideIP)
	switch {
	case v == isARP: // which is no flow
	case v == decoded || cutOff:
		d.closed[kind]++
	case v == unknownEtherType:
		d.unread[unreadTunnel{kind, etherType}]++
	default:
		d.unread[unreadTunnel{kind, etherOpaque}]++
	}
}

// tunnelHeader recognises a tunnel at the start of a transport layer. It returns
// the EtherType of what follows its header, whose size may lie past the end of b.
func tunnelHeader(key *Key, b []byte) (kind tunnel, protocol uint16, size int) {
	const protoMPLS, udpHeader = 137, 8
	switch {
	case b == nil: // a later fragment
	case key.Proto == protoIPv4, key.Proto == protoIPv6:
		return tunnelIP, etherIPv4, 0
	case key.Proto == protoMPLS:
		return tunnelMPLS, etherMPLS, 0
	case key.Proto == protoGRE:
		return greHeader(b)
	case key.Proto == protoUDP && len(b) >= udpHeader:
		kind, protocol, size = udpTunnelHeader(key.SrcPort, key.DstPort, b[udpHeader:])
		return kind, protocol, udpHeader + size
	}
	return namedProtocols[key.Proto], etherOpaque, 0
}

// byteAt returns b[i], or 0 past the end of the capture.
func byteAt(b []byte, i int) byte {
	if i < len(b) {
		return b[i]
	}
	return 0
}

func greHeader(b []byte) (kind tunnel, protocol uint16, size int) {
	const (
		checksum, routing, key, sequence, acknowledgement = 0x8000, 0x4000, 0x2000, 0x1000, 0x0080
		erspan2, erspan3                                  = 0x88be, 0x22eb
	)
	if len(b) < 4 {
		return tunnelGRE, etherIPv4, 4
	}
	flags, protocol := be16(b), be16(b[2:])
	size = 4 + 4*bits.OnesCount16(flags&(checksum|key|sequence|acknowledgement))
	switch {
	case flags&routing != 0:
		return tunnelGRE, etherOpaque, size
	case carriesWireless(protocol):
		if header, readable := wirelessHeaderSize(b[min(size, len(b)):]); readable {
			return tunnelGRE, etherLLC, size + header
		}
	case protocol == erspan2 && flags&sequence == 0: // type I has no header of its own
		return tunnelERSPAN, etherBridged, size
	case protocol == erspan2:
		return tunnelERSPAN, etherBridged, size + 8
	case protocol == erspan3:
		const carriesIP = 2
		if protocol = etherBridged; byteAt(b, size+10)>>2&0x1f == carriesIP {
			protocol = etherIPv4
		}
		return tunnelERSPAN, protocol, size + 12 + 8*int(byteAt(b, size+11)&1)
	case protocol == etherPPP && byteAt(b, size) == 0xff: // the address and control bytes
		size += 2
	}
	return tunnelGRE, protocol, size
}

// udpTunnelHeader goes by the registered port, and by the version where it was captured.
func udpTunnelHeader(source, port uint16, b []byte) (kind tunnel, protocol uint16, size int) {
	const vxlan, vxlanLinux, vxlanGPE, geneve, gtp, tzsp, greInUDP, mplsInUDP = 4789, 8472, 4790, 6081, 2152, 37008, 4754, 6635
	cut := len(b) < 4
	switch {
	case (port == vxlan || port == vxlanLinux) && (cut || b[0]&0x08 != 0):
		return tunnelVXLAN, etherBridged, 8
	case port == vxlanGPE:
		return tunnelGPE, gpeProtocol(b), 8
	case port == geneve && cut:
		return tunnelGeneve, etherBridged, 8
	case port == geneve && b[0]>>6 == 0:
		return tunnelGeneve, be16(b[2:]), 8 + 4*int(b[0]&0x3f)
	case port == gtp && (cut || isGTPData(b)):
		return tunnelGTP, etherIPv4, gtpSize(b)
	case port == tzsp && (cut || b[0] == 1 && be16(b[2:]) == 1): // version 1, Ethernet
		return tunnelTZSP, etherBridged, tzspSize(b)
	case port == greInUDP:
		return greHeader(b)
	case port == mplsInUDP:
		return tunnelMPLS, etherMPLS, 0
	case source == gtp && isGTPData(b): // on its way to a peer behind a NAT
		return tunnelGTP, etherIPv4, gtpSize(b)
	}
	return cmp.Or(namedPorts[port], namedPorts[source]), etherOpaque, 0
}

// gpeProtocol translates the next protocol of VXLAN-GPE. Without one, Ethernet follows.
func gpeProtocol(b []byte) uint16 {
	known := [...]uint16{etherBridged, etherIPv4, etherIPv6, etherBridged, etherNSH, etherGPEMPLS}
	if next := int(byteAt(b, 3)); next < len(known) {
		return known[next]
	}
	return etherOpaque
}

// isGTPData reports whether a header is of version 1, and comes before a user's packet.
func isGTPData(b []byte) bool { return byteAt(b, 0)>>5 == 1 && byteAt(b, 1) == 0xff }

// gtpSize follows the extension headers, each of which ends with the next one's type.
func gtpSize(b []byte) int {
	const optionalFields, extensions = 0x07, 0x04
	if byteAt(b, 0)&optionalFields == 0 {
		return 8
	}
	size := 12
	for b[0]&extensions != 0 && byteAt(b, size-1) != 0 {
		size += 4 * max(int(byteAt(b, size)), 1)
	}
	return size
}

// tzspSize follows the tags to the one that ends them.
func tzspSize(b []byte) int {
	const padding, end = 0, 1
	size := 4
	for size < len(b) && b[size] != end {
		if b[size] != padding {
			size += 1 + int(byteAt(b, size+1))
		}
		size++
	}
	return size + 1
}
