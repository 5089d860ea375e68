package wire

import (
	"encoding/binary"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func (e *encoder) detail(d *pb.Detail) {
	if len(d.Trace) > 0 { // it may be long, and the library allocates only once
		e.inline(d)
		return
	}
	e.floats(1, d.X)
	e.floats(2, d.Multipliers)
	e.ints(3, d.HistoryEvaluations)
	e.floats(4, d.HistoryF)
	if d.Diagnostics != nil {
		e.message(6, d.Diagnostics)
	}
	for _, timing := range d.Timings {
		e.message(7, timing)
	}
	e.floats(8, d.BoundMultipliers)
	e.ints(9, d.ActiveBounds)
	e.ints(10, d.ActiveConstraints)
	e.floats(11, d.MilestoneValues)
	e.ints(12, d.MilestoneCounts)
	e.unknown(d)
}

func (e *encoder) floats(field protowire.Number, values []float64) {
	if len(values) == 0 {
		return
	}
	e.tag(field, protowire.BytesType)
	b := slices.Grow(binary.AppendUvarint(e.b, uint64(8*len(values))), 8*len(values))
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	e.b = b
}

func (e *encoder) ints(field protowire.Number, values []int64) {
	if len(values) == 0 {
		return
	}
	start := e.begin(field)
	b := e.b
	for _, v := range values {
		b = binary.AppendUvarint(b, uint64(v))
	}
	e.b = b
	e.end(start)
}

func (d *decoder) detail(b []byte) *pb.Detail {
	detail := d.newDetail()
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | delimited:
			f.floats(&detail.X)
		case 3<<3 | delimited:
			f.ints(&detail.HistoryEvaluations)
		case 4<<3 | delimited:
			f.floats(&detail.HistoryF)
		case 11<<3 | delimited:
			f.floats(&detail.MilestoneValues)
		case 12<<3 | delimited:
			f.ints(&detail.MilestoneCounts)
		default:
			f.mergeInto(detail)
		}
	}
	return detail
}

func (f *fields) floats(field *[]float64) {
	f.once(*field != nil)
	f.unusual = f.unusual || len(f.value)%8 != 0
	values := f.newFloats(len(f.value) / 8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(f.value[8*i:]))
	}
	*field = values
}

func (f *fields) ints(field *[]int64) {
	f.once(*field != nil)
	count := 0
	for _, b := range f.value {
		if b < 0x80 { // it ends a number
			count++
		}
	}
	values := f.newInts(count)[:0]
	for rest := f.value; len(rest) > 0; {
		v, size := protowire.ConsumeVarint(rest)
		if size < 0 {
			f.unusual = true
			break
		}
		values, rest = append(values, int64(v)), rest[size:]
	}
	*field = values
}

func (d *decoder) newDetail() *pb.Detail {
	if s := d.scratch; s != nil {
		return &s.parts.detail
	}
	return &pb.Detail{}
}

func (d *decoder) newFloats(count int) []float64 {
	if s := d.scratch; s != nil {
		return take(s.floats[:], &s.usedFloats, count)
	}
	return make([]float64, count)
}

func (d *decoder) newInts(count int) []int64 {
	if s := d.scratch; s != nil {
		return take(s.ints[:], &s.usedInts, count)
	}
	return make([]int64, count)
}
