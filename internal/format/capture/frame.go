package capture

// A frameDecoder turns frames into packets, and counts what is amiss with them.
type frameDecoder struct {
	Options
	etherType  uint16 // of the latest frame whose verdict was unknownEtherType
	closed     [tunnelKinds]int64
	unread     map[unreadTunnel]int64
	duplicates duplicateFinder
	dropped    int64
}

// decodeFrame fills p, apart from its time, from the captured part of a frame
// that had wire bytes on the link.
func (d *frameDecoder) decodeFrame(p *Packet, l link, frame []byte, wire uint32) verdict {
	var missing uint32 // bytes that the capture left out
	if wire > uint32(len(frame)) {
		missing = wire - uint32(len(frame))
	}
	ip := frame
	switch {
	case l == linkEthernet && len(frame) >= 14 && be16(frame[12:]) == etherIPv4:
		ip = frame[14:]
	case l == linkRaw:
	case l == linkERF:
		if len(frame) < erfHeader {
			return cutBeforeIP
		}
		_, v := d.decodeERF(p, frame)
		return v
	default:
		protocol, rest, v := linkHeader(l, frame)
		if v == decoded {
			ip, d.etherType, v = findIP(protocol, rest, missing, 0)
		}
		if v != decoded {
			return v
		}
	}
	transport, v := decodeIP(p, ip, missing)
	if v == decoded && p.Key.Proto != protoTCP && (d.OpenTunnels || d.Audit) {
		ip, transport, v = d.openTunnels(p, ip, transport)
	}
	if v == decoded && d.Audit {
		d.duplicates.see(p, ip, transport)
	}
	return v
}

// addDropped counts packets that the capture says it lost.
func (d *frameDecoder) addDropped(n uint64) {
	const most = 1 << 48 // keeps the sums of a damaged file in range
	d.dropped = min(d.dropped+int64(min(n, most)), most)
}
