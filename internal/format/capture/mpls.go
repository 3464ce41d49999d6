package capture

// mplsStack strips the labels. They do not name their payload: it may be IP, or
// Ethernet with or without a control word, and a MAC address may start like any
// of these. So each guess is held against the frame. Ethernet goes first, since
// an EtherType and an IP header that fits are more evidence than the header alone.
func mplsStack(b []byte, missing uint32, depth int) (protocol uint16, rest []byte, v verdict) {
	for bottom := false; !bottom; b = b[4:] {
		if len(b) <= 4 {
			return 0, nil, cutBeforeIP
		}
		bottom = b[2]&1 != 0
	}
	const controlWord, deepest = 4, 3
	version := b[0] >> 4
	for start := controlWord; start >= 0 && depth < deepest; start -= controlWord {
		if start == controlWord && version != 0 {
			continue
		}
		if protocol, rest, v = typedHeader(b, start+12, start+14); v != decoded {
			continue
		}
		switch ip, _, inner := findIP(protocol, rest, missing, depth+1); {
		case inner == decoded && credibleIP(ip, missing):
			return etherIPv4, ip, decoded
		case inner == isARP && len(ip) >= 4 && be16(ip[2:]) == etherIPv4:
			return 0, nil, isARP
		}
	}
	switch {
	case version == 0:
		return typedHeader(b, controlWord+12, controlWord+14)
	case version == 4 && len(b) < ipv4Header, version == 6 && len(b) < ipv6Header, credibleIP(b, missing):
		return etherIPv4, b, decoded
	}
	return 0, nil, notIP
}

// credibleIP reports whether b, after which the wire carried missing more bytes,
// starts with an IP header that its length or its checksum bears out. Where
// trimming or offload has left no length to go by, a common protocol has to do.
func credibleIP(b []byte, missing uint32) bool {
	const longestTrailer = 64 // padding, checksum and a timestamp
	var length int64
	var proto uint8
	switch {
	case len(b) >= ipv4Header && b[0]>>4 == 4 && b[0]&0xf >= ipv4Header/4:
		if header := int(b[0]&0xf) * 4; header <= len(b) && checksum(b[:header], 0) == 0 {
			return true
		}
		length, proto = int64(be16(b[2:])), b[9]
	case len(b) >= ipv6Header && b[0]>>4 == 6:
		if length, proto = int64(be16(b[4:])), b[6]; length > 0 || proto == protoNone {
			length += ipv6Header
		}
	default:
		return false
	}
	spare := int64(len(b)) + int64(missing) - length
	return length >= ipv4Header && 0 <= spare && spare <= longestTrailer || (missing == 0 || length == 0) && CommonProtocol(proto)
}

// CommonProtocol reports whether an IP protocol is one of the few that real
// traffic is made of, which tells a protocol field from chance bytes.
func CommonProtocol(proto uint8) bool {
	const icmp, esp, icmpv6, sctp = 1, 50, 58, 132
	switch proto {
	case protoTCP, protoUDP, protoGRE, protoIPv4, protoIPv6, icmp, esp, icmpv6, sctp:
		return true
	}
	return false
}
