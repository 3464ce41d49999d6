// Package fieldnames says what a column of a flow log or a packet list holds.
//
// Exporters spell the same few words in many ways: SrcPkts, orig_pkts and "Total
// Fwd Packets" are all a direction and a quantity. [Classify] therefore cuts a
// name into the words of one vocabulary, and knows no exporter. A name with any
// other word, like "Fwd Packets/s", means nothing.
package fieldnames

import (
	"strings"
	"unicode"
)

// A Kind is what a column holds.
type Kind int

// The kinds.
const (
	Unknown Kind = iota
	Address
	Port
	Protocol
	Time
	Duration
	TCPFlags
	Packets
	Bytes
	Size          // of a packet or of a flow
	Length        // of one packet, from its IP header on
	FrameLength   // the same, with its link header
	PayloadLength // the same, without the fixed IPv6 header
	Flows         // merged into the row
	SamplingRate  // one packet in so many, or a share of them
	Sampled       // true or false
)

// A Side is an end of a flow or, for a count, the end that sent it.
type Side int

// The sides.
const (
	Unstated Side = iota
	Source
	Destination
	Both // a total, which may span the two directions
)

// A Field is the meaning of a column's name.
type Field struct {
	Kind Kind
	Side Side
}

// A meaning is a set of things that words say.
type meaning uint32

const (
	source meaning = 1 << iota
	destination
	forward
	backward
	total
	address
	ip
	port
	protocol
	clock
	duration
	flags
	packets
	bytes
	size
	length
	frame
	payload
	flow
	flows
	count
	sampling
	sampled
	rate
	transport
	filler
)

// vocabulary holds the words of which names are made, run together or apart.
var vocabulary = ByWord(map[meaning]string{
	source:      "src source orig originator client initiator",
	destination: "dst dest destination resp responder server",
	forward:     "fwd forward in sent toserver src2dst c2s",
	backward:    "bwd backward rev reverse out received rcvd toclient dst2src s2c",
	total:       "tot total bidirectional",
	address:     "addr address host",
	ip:          "ip ipv4 ipv6 v4 v6 4 6",
	port:        "port",
	protocol:    "proto protocol protocolidentifier prot nxt",
	clock:       "time timestamp ts epoch",
	duration:    "duration dur",
	flags:       "flags",
	packets:     "packets packet pkts pkt",
	bytes:       "bytes byte byts octets octet",
	size:        "size",
	length:      "length len",
	frame:       "frame wire",
	payload:     "plen",
	flow:        "flow",
	flows:       "flows records aggregated",
	count:       "count cnt num number delta",
	sampling:    "sampling sample sampler",
	sampled:     "sampled",
	rate:        "rate interval probability",
	transport:   "tcp udp l4 transport",
	filler:      "of relative random connection network jsonpayload ipaddr uint8 uint16 uint32 uint64",
})

// abbreviations spell out the names that are too short to be cut into words.
var abbreviations = ByWord(map[string]string{
	"src addr": "sa sip saddr idorigh", "dst addr": "da dip daddr idresph",
	"src port": "sp spt sport idorigp", "dst port": "dp dpt dport dsport idrespp",
	"proto": "pr pro wscolprotocol", "duration": "td", "flags": "flg", "flows": "fl trans",
	"src packets": "ipkt spkts", "dst packets": "opkt dpkts",
	"src bytes": "ibyt sbytes", "dst bytes": "obyt dbytes", "bytes": "doctets",
	"sampling rate": "samplingpacketinterval",
})

// ByWord turns lists of words, parted by spaces, into a table of the list that each word is in.
func ByWord[T comparable](lists map[T]string) map[string]T {
	table := map[string]T{}
	for value, words := range lists {
		for word := range strings.FieldsSeq(words) {
			table[word] = value
		}
	}
	return table
}

// Classify returns the meaning of a column's name, in any letter case.
func Classify(name string) Field {
	const longestName = 64
	if len(name) > longestName {
		return Field{}
	}
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%' })
	if spelt, ok := abbreviations[strings.Join(words, "")]; ok {
		words = strings.Fields(spelt)
	}
	var m meaning
	for _, word := range words {
		more, ok := meaningOf(word)
		if !ok {
			return Field{}
		}
		m |= more
	}
	f := Field{Kind: m.kind()}
	switch {
	case f.Kind == Unknown:
	case m&(source|forward) != 0:
		f.Side = Source
	case m&(destination|backward) != 0:
		f.Side = Destination
	case m&total != 0 && !strings.HasSuffix(words[len(words)-1], "count"): // IPFIX's totals span time, not directions
		f.Side = Both
	}
	return f
}

// meaningOf cuts letters into words of the vocabulary, if it can.
func meaningOf(letters string) (meaning, bool) {
	upTo := make([]meaning, len(letters)+1) // the meaning of each prefix that can be cut
	for end := 1; end <= len(letters); end++ {
		for start := 0; start < end && upTo[end] == 0; start++ {
			if m := vocabulary[letters[start:end]]; m != 0 && (start == 0 || upTo[start] != 0) {
				upTo[end] = upTo[start] | m
			}
		}
	}
	return upTo[len(letters)], upTo[len(letters)] != 0
}

// patterns give a name the first kind for which it has a word of each of needs,
// and no word beyond those and allows.
var patterns = []struct {
	kind   Kind
	needs  []meaning
	allows meaning
}{
	{Port, []meaning{port, source | destination}, transport},
	{Address, []meaning{source | destination}, address | ip},
	{Protocol, []meaning{protocol}, ip | transport | count},
	{Time, []meaning{clock}, frame | packets},
	{Duration, []meaning{duration}, flow},
	{TCPFlags, []meaning{flags, transport}, 0},
	{SamplingRate, []meaning{sampling, rate}, flow},
	{Sampled, []meaning{sampled}, 0},
	{Packets, []meaning{packets}, sides | count | flow | ip},
	{Bytes, []meaning{bytes}, sides | count | flow | ip},
	{Bytes, []meaning{length, packets, total}, sides},
	{Size, []meaning{size}, flow},
	{Length, []meaning{length}, ip | total | bytes},
	{Length, []meaning{length | size | bytes, packets}, ip},
	{FrameLength, []meaning{length | size | bytes, frame}, 0},
	{PayloadLength, []meaning{payload, ip}, 0},
	{Flows, []meaning{flows}, count | total},
	{Flows, []meaning{flow, count}, 0},
}

const sides = source | destination | forward | backward | total

func (m meaning) kind() Kind {
	for _, p := range patterns {
		allowed, met := p.allows|filler, true
		for _, need := range p.needs {
			allowed, met = allowed|need, met && m&need != 0
		}
		if met && m&^allowed == 0 {
			return p.kind
		}
	}
	return Unknown
}
