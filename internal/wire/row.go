package wire

import (
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// AppendRow appends an encoded Row.
func AppendRow(b []byte, row *pb.Row) ([]byte, error) {
	e := encoder{b: b}
	e.int(1, row.Index)
	e.text(2, row.Problem)
	e.int(3, row.N)
	e.text(4, row.Start)
	e.text(5, row.Solver)
	if row.Result != nil {
		e.message(6, row.Result)
	}
	e.bool(7, row.Reused)
	e.optionalFloat(8, row.Optimum)
	e.text(9, row.Parameters)
	e.int(10, int64(row.Repeat))
	e.bool(11, row.Maximize)
	e.text(12, row.Family)
	e.int(13, row.AskedN)
	e.text(14, row.ProblemId)
	e.text(15, row.Stop)
	e.text(16, row.Noise)
	e.bool(17, row.SolverIsProgram)
	e.bool(18, row.TimedOnce)
	e.unknown(row)
	return e.b, e.err
}

func (d *decoder) row(b []byte) *pb.Row {
	parts := new(struct {
		row pb.Row
		resultParts
	})
	row := &parts.row
	for f := d.fields(b); f.next(); {
		switch f.tag {
		case 1<<3 | varint:
			row.Index = f.int()
		case 2<<3 | delimited:
			row.Problem = f.text()
		case 3<<3 | varint:
			row.N = f.int()
		case 4<<3 | delimited:
			row.Start = f.text()
		case 5<<3 | delimited:
			row.Solver = f.text()
		case 6<<3 | delimited:
			row.Result = d.result(f.value, &parts.resultParts)
		case 7<<3 | varint:
			row.Reused = f.bool()
		case 8<<3 | fixed64:
			row.Optimum = new(f.float())
		case 9<<3 | delimited:
			row.Parameters = f.text()
		case 12<<3 | delimited:
			row.Family = f.text()
		case 14<<3 | delimited:
			row.ProblemId = f.text()
		case 15<<3 | delimited:
			row.Stop = f.text()
		default:
			f.mergeInto(row)
		}
	}
	return row
}
