package access

import (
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

func (c codec) Unmarshal(frames mem.BufferSlice, v any) error {
	m, isMessage := v.(proto.Message)
	if !isMessage || frames.Len() > maxJoinedBytes {
		return c.CodecV2.Unmarshal(frames, v)
	}
	buffer := joined.Get().(*[]byte)
	defer joined.Put(buffer)
	*buffer = (*buffer)[:0]
	for _, frame := range frames {
		*buffer = append(*buffer, frame.ReadOnlyData()...)
	}
	return wire.Unmarshal(*buffer, m)
}
