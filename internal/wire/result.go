package wire

import (
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// AppendCompletion appends one of the completions of a WorkRequest.
func AppendCompletion(b []byte, lease uint64, r *pb.Result) ([]byte, error) {
	e := encoder{b: b}
	completion := e.begin(completionsField)
	e.uint(1, lease)
	result := e.begin(2)
	e.result(r)
	e.end(result)
	e.end(completion)
	return e.b, e.err
}

func (e *encoder) result(r *pb.Result) {
	e.bytes(1, r.TaskId)
	e.int(2, int64(r.Status))
	e.text(3, r.Message)
	e.float(4, r.F)
	e.float(5, r.GradientNorm)
	e.float(6, r.ConstraintNorm)
	e.int(7, r.Iterations)
	e.int(8, r.FEvals)
	e.int(9, r.GEvals)
	e.int(10, r.HEvals)
	e.int(11, r.SkippedUpdates)
	for name, count := range r.Counters {
		entry := e.begin(12)
		e.optionalText(1, &name)
		e.optionalFloat(2, &count)
		e.end(entry)
	}
	e.float(13, r.CpuSeconds)
	e.float(14, r.WallSeconds)
	if r.Provenance != nil {
		provenance := e.begin(15)
		e.provenance(r.Provenance)
		e.end(provenance)
	}
	if r.Detail != nil {
		detail := e.begin(16)
		e.detail(r.Detail)
		e.end(detail)
	}
	e.bool(17, r.AtFloor)
	e.optionalFloat(18, r.StartF)
	e.optionalBool(19, r.Unchanged)
	e.optionalFloat(20, r.BetterF)
	e.unknown(r)
}

func (e *encoder) provenance(p *pb.Provenance) {
	e.text(1, p.Worker)
	e.text(2, p.Version)
	e.text(3, p.Processor)
	e.text(4, p.Simd)
	e.optionalText(5, p.SolverCode)
	e.optionalText(6, p.ProblemCode)
	e.unknown(p)
}

// resultParts lets one allocation serve a result and the parts that nearly every result has.
type resultParts struct {
	result     pb.Result
	provenance pb.Provenance
	startF     float64
}

func (d *decoder) result(b []byte, parts *resultParts) *pb.Result {
	r := &parts.result
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | delimited:
			r.TaskId = f.bytes()
		case 2<<3 | varint:
			r.Status = pb.Status(f.int())
		case 3<<3 | delimited:
			r.Message = f.text()
		case 4<<3 | fixed64:
			r.F = f.float()
		case 5<<3 | fixed64:
			r.GradientNorm = f.float()
		case 6<<3 | fixed64:
			r.ConstraintNorm = f.float()
		case 7<<3 | varint:
			r.Iterations = f.int()
		case 8<<3 | varint:
			r.FEvals = f.int()
		case 9<<3 | varint:
			r.GEvals = f.int()
		case 10<<3 | varint:
			r.HEvals = f.int()
		case 11<<3 | varint:
			r.SkippedUpdates = f.int()
		case 12<<3 | delimited:
			d.counter(f.value, r)
		case 13<<3 | fixed64:
			r.CpuSeconds = f.float()
		case 14<<3 | fixed64:
			r.WallSeconds = f.float()
		case 15<<3 | delimited:
			r.Provenance = d.provenance(f.value, &parts.provenance)
		case 16<<3 | delimited:
			f.once(r.Detail != nil)
			r.Detail = d.detail(f.value)
		case 18<<3 | fixed64:
			parts.startF, r.StartF = f.float(), &parts.startF
		default:
			f.mergeInto(r)
		}
	}
	return r
}

func (d *decoder) counter(b []byte, r *pb.Result) {
	name, count := "", 0.0
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | delimited:
			name = f.text()
		case 2<<3 | fixed64:
			count = f.float()
		default:
			d.unusual = true
		}
	}
	if r.Counters == nil {
		r.Counters = map[string]float64{}
	}
	r.Counters[name] = count
}

func (d *decoder) provenance(b []byte, p *pb.Provenance) *pb.Provenance {
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | delimited:
			p.Worker = f.text()
		case 2<<3 | delimited:
			p.Version = f.text()
		case 3<<3 | delimited:
			p.Processor = f.text()
		case 4<<3 | delimited:
			p.Simd = f.text()
		default:
			f.mergeInto(p)
		}
	}
	return p
}
