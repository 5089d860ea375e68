package wire

import (
	"bytes"

	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// AppendLeases appends the leases of a WorkResponse.
func AppendLeases(b []byte, leases []*pb.Lease) ([]byte, error) {
	e := taskEncoder{encoder: encoder{b: b}}
	for _, l := range leases {
		lease := e.begin(leasesField)
		e.uint(1, l.Number)
		e.int(2, int64(l.Attempt))
		if l.Task != nil {
			task := e.begin(3)
			e.task(l.Task)
			e.end(task)
		}
		e.uint(4, uint64(l.Solver))
		e.int(5, l.MemoryBytes)
		e.unknown(l)
		e.end(lease)
	}
	return e.b, e.err
}

// taskEncoder remembers the parts that a plan's tasks share.
type taskEncoder struct {
	encoder
	start shared[pb.Start]
	stop  shared[pb.Stop]
	noise shared[pb.Noise]
}

func (e *taskEncoder) task(t *pb.Task) {
	e.bytes(1, t.Id)
	e.bytes(2, t.ProblemId)
	e.int(3, t.N)
	encodeShared(&e.encoder, 4, t.Start, &e.start)
	e.int(5, t.Replicate)
	if t.Solver != nil {
		e.message(6, t.Solver)
	}
	encodeShared(&e.encoder, 7, t.Stop, &e.stop)
	for i := range t.Record {
		e.optionalText(8, &t.Record[i])
	}
	e.uint(9, t.Seed)
	e.int(10, int64(t.Timings))
	e.text(11, t.SweepId)
	e.int(12, t.MemoryLimitBytes)
	e.int(13, int64(t.Repeat))
	encodeShared(&e.encoder, 14, t.Noise, &e.noise)
	e.text(15, t.StoredCode)
	e.unknown(t)
}

// encodeShared appends a field, which it encodes only if it holds another message than last time.
func encodeShared[M any, P pointerTo[M]](e *encoder, field protowire.Number, m *M, last *shared[M]) {
	switch m {
	case nil:
	case last.message:
		e.b = append(e.b, last.encoded...)
	default:
		start := len(e.b)
		e.message(field, P(m))
		*last = shared[M]{m, append(last.encoded[:0], e.b[start:]...)}
	}
}

func (d *decoder) lease(b []byte) *pb.Lease {
	parts := new(struct {
		lease pb.Lease
		task  pb.Task
	})
	l := &parts.lease
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | varint:
			l.Number = f.bits
		case 2<<3 | varint:
			l.Attempt = int32(f.int())
		case 3<<3 | delimited:
			l.Task = d.task(f.value, &parts.task)
		case 4<<3 | varint:
			l.Solver = uint32(f.bits)
		case 5<<3 | varint:
			l.MemoryBytes = f.int()
		default:
			f.mergeInto(l)
		}
	}
	return l
}

func (d *decoder) task(b []byte, t *pb.Task) *pb.Task {
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | delimited:
			t.Id = f.bytes()
		case 2<<3 | delimited:
			if !bytes.Equal(d.problemID, f.value) {
				d.problemID = f.bytes()
			}
			t.ProblemId = d.problemID
		case 3<<3 | varint:
			t.N = f.int()
		case 4<<3 | delimited:
			decodeShared(&f, &t.Start, &d.start)
		case 5<<3 | varint:
			t.Replicate = f.int()
		case 7<<3 | delimited:
			decodeShared(&f, &t.Stop, &d.stop)
		case 9<<3 | varint:
			t.Seed = f.bits
		case 11<<3 | delimited:
			t.SweepId = f.text()
		case 12<<3 | varint:
			t.MemoryLimitBytes = f.int()
		case 14<<3 | delimited:
			decodeShared(&f, &t.Noise, &d.noise)
		default:
			f.mergeInto(t)
		}
	}
	return t
}
