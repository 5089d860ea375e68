package access

import (
	"slices"
	"sync"

	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/wire"
)

// SendWith sends m with more of its fields, which are encoded already and must not change afterwards. The stream must
// be one of a server or a connection from this package.
func SendWith(stream interface{ SendMsg(m any) error }, m proto.Message, fields ...[]byte) error {
	return stream.SendMsg(extended{m, fields})
}

type extended struct {
	message proto.Message
	fields  [][]byte
}

// codec is gRPC's own for protobuf, with the faster ways of package wire. Peers see no difference.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(protocodec.Name)} }

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	e, isExtended := v.(extended)
	if !isExtended {
		return c.CodecV2.Marshal(v)
	}
	parts, err := c.CodecV2.Marshal(e.message)
	if err != nil {
		return nil, err
	}
	for _, field := range e.fields {
		parts = append(parts, mem.SliceBuffer(field))
	}
	return parts, nil
}

// maxJoinedBytes bounds the buffers that are kept. A longer message owes its length to arrays, not to many tasks.
const maxJoinedBytes = 2 << 20

// joined holds buffers for putting a message's frames together. gRPC's pool would clear a megabyte for each message.
var joined = sync.Pool{New: func() any { return new([]byte) }}

// A Decoder may be given to a stream's RecvMsg in place of a message. The bytes are valid only during the call.
type Decoder interface{ Decode(encoded []byte) error }

func (c codec) Unmarshal(frames mem.BufferSlice, v any) error {
	buffer := new([]byte)
	if frames.Len() <= maxJoinedBytes {
		buffer = joined.Get().(*[]byte)
		defer joined.Put(buffer)
	}
	*buffer = slices.Grow((*buffer)[:0], frames.Len())[:frames.Len()]
	frames.CopyTo(*buffer)
	switch v := v.(type) {
	case Decoder:
		return v.Decode(*buffer)
	case proto.Message:
		return wire.Unmarshal(*buffer, v)
	}
	return c.CodecV2.Unmarshal(frames, v)
}
