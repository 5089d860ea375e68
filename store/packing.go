package store

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"

	"google.golang.org/protobuf/encoding/protowire"
)

// Most of an encoded row repeats its neighbours: the labels, the stop rule, the provenance. So a block keeps such a
// field once, and later rows have in its place a zero byte, which begins no protobuf field, and then the offset and
// the length of the first as uvarints. This needs no knowledge of what the fields are.
const (
	referenceMark = 0
	// sharedFieldBytes is the least that is worth a reference.
	sharedFieldBytes = 10
)

// packer remembers where some recent fields are, by their hash. One that it forgets is merely kept twice.
type packer [1024]uint32

var fieldSeed = maphash.MakeSeed()

// fieldSize returns the length of the first field of a sound message. Most have a tag and a value or length of one byte.
func fieldSize(message []byte) int {
	const firstLongVarint = 0x80
	if tag := message[0]; tag < firstLongVarint {
		switch kind, next := protowire.Type(tag&7), message[1]; {
		case kind == protowire.Fixed64Type:
			return 1 + 8
		case kind == protowire.VarintType && next < firstLongVarint:
			return 2
		case kind == protowire.BytesType && next < firstLongVarint:
			return 2 + int(next)
		}
	}
	_, _, size := protowire.ConsumeField(message)
	return size
}

// pack appends an encoded message to all that the packer has packed before.
func (p *packer) pack(packed, message []byte) []byte {
	for len(message) > 0 {
		size := fieldSize(message)
		field := message[:size]
		message = message[size:]
		if size < sharedFieldBytes {
			packed = append(packed, field...)
			continue
		}
		offset := &p[maphash.Bytes(fieldSeed, field)%uint64(len(p))]
		if bytes.HasPrefix(packed[*offset:], field) {
			packed = append(packed, referenceMark)
			packed = binary.AppendUvarint(packed, uint64(*offset))
			packed = binary.AppendUvarint(packed, uint64(size))
		} else {
			*offset = uint32(len(packed))
			packed = append(packed, field...)
		}
	}
	return packed
}

// unpack appends to message the one that was packed as packed[start:end].
func unpack(message, packed []byte, start, end int) []byte {
	for rest := packed[start:end]; len(rest) > 0; {
		if rest[0] != referenceMark {
			size := fieldSize(rest)
			message, rest = append(message, rest[:size]...), rest[size:]
			continue
		}
		offset, offsetSize := binary.Uvarint(rest[1:])
		length, lengthSize := binary.Uvarint(rest[1+offsetSize:])
		message, rest = append(message, packed[offset:offset+length]...), rest[1+offsetSize+lengthSize:]
	}
	return message
}
