package wire

import (
	"errors"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Parts is a result as the store keeps it.
type Parts struct {
	// Compact is the encoded Result without its task's id and its detail.
	Compact []byte
	// Detail is the encoded Detail, or nil if there is none.
	Detail []byte
}

var errMalformed = errors.New("cannot parse invalid wire-format data")

// VisitCompletions decodes a WorkRequest, but shows each completion to visit instead of keeping it in m. The result,
// which may be nil, is valid only during the visit. Its parts may be kept, and spare whoever stores it the encoding.
func VisitCompletions(b []byte, m *pb.WorkRequest, visit func(lease uint64, result *pb.Result, parts Parts)) error {
	var request decoder
	d := decoder{scratch: &scratch{counters: map[string]float64{}}}
	free := make([]byte, 0, len(b))
	for f := request.fields(b); f.next(); {
		if f.tag != completionsField<<3|delimited {
			f.mergeInto(m)
			continue
		}
		c, encoded, err := d.transientCompletion(f.value)
		if err != nil {
			return err
		}
		var parts Parts
		parts, free = d.split(encoded, free)
		visit(c.Lease, c.Result, parts)
	}
	if request.unusual {
		return errMalformed
	}
	return nil
}

// scratch is the memory of a completion that lasts only until the next.
type scratch struct {
	parts    completionParts
	counters map[string]float64
	floats   [512]float64
	ints     [512]int64

	usedFloats, usedInts int
}

// take returns count numbers, from the room if that has so many left.
func take[T any](room []T, used *int, count int) []T {
	if *used+count > len(room) {
		return make([]T, count)
	}
	*used += count
	return room[*used-count : *used : *used]
}

// transientCompletion also returns an encoding of the result in which the detail occurs at most once.
func (d *decoder) transientCompletion(b []byte) (c *pb.Completion, result []byte, err error) {
	s := d.scratch
	s.parts, s.usedFloats, s.usedInts = completionParts{}, 0, 0
	clear(s.counters)
	s.parts.result.Counters = s.counters
	c = &s.parts.completion
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | varint:
			c.Lease = f.bits
		case 2<<3 | delimited:
			f.once(c.Result != nil)
			c.Result, result = d.result(f.value, &s.parts.resultParts), f.value
		default:
			f.mergeInto(c)
		}
	}
	if !d.unusual {
		return c, result, nil
	}
	*d, c = decoder{scratch: s}, &pb.Completion{} // its recent texts may be invalid
	if err := proto.Unmarshal(b, c); err != nil {
		return nil, nil, err
	}
	result, err = proto.Marshal(c.Result)
	return c, result, err
}

type completionParts struct {
	completion pb.Completion
	detail     pb.Detail
	resultParts
}

// split copies the parts of a sound result to the start of free, and returns what is left of that.
func (d *decoder) split(result, free []byte) (parts Parts, rest []byte) {
	var detail []byte
	from := 0 // the first byte that is neither copied nor left out
	for f := d.fields(result); f.next(); {
		if f.tag == 16<<3|delimited {
			detail = f.value
		} else if f.tag != 1<<3|delimited {
			continue
		}
		free, from = append(free, result[from:f.start]...), f.end
	}
	free = append(free, result[from:]...)
	size := len(free)
	free = append(free, detail...)
	parts.Compact = free[:size:size]
	if detail != nil {
		parts.Detail = free[size:len(free):len(free)]
	}
	return parts, free[len(free):]
}
