package capture

// carriesWireless reports whether a GRE protocol type is one under which Aruba's access
// points send 802.11 frames. Each wireless network has its own, in steps of 16.
func carriesWireless(protocol uint16) bool {
	const first, last, step = 0x8200, 0x8370, 16
	return first <= protocol && protocol <= last && protocol%step == 0
}

// wirelessHeaderSize returns the size of the header of an 802.11 data frame, after which
// comes LLC. It reports false for any other frame, and for one that is encrypted.
func wirelessHeaderSize(b []byte) (size int, readable bool) {
	const (
		versionAndType, data, hasQoS       = 0x0f, 0x08, 0x80 // in the first byte
		betweenStations, encrypted, hasHTC = 0x03, 0x40, 0x80 // in the second
		basic, address, qos, htControl     = 24, 6, 2, 4      // bytes
	)
	kind, flags := byteAt(b, 0), byteAt(b, 1)
	size = basic
	if flags&betweenStations == betweenStations {
		size += address
	}
	if kind&hasQoS != 0 {
		size += qos
		if flags&hasHTC != 0 {
			size += htControl
		}
	}
	return size, kind&versionAndType == data && flags&encrypted == 0
}
