package native

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Straight is code without loops or branches. Its methods add instructions, which run in that order. Each works on
// the first lanes of its registers, a power of two up to the [Width], and leaves anything in the other lanes.
type Straight struct {
	*assembly
	set      straightSet
	values   []straightValue
	frame    []float64
	literals map[literalKey]Value
}

// A straightValue is an instruction and its result, or numbers that are in memory from the start.
type straightValue struct {
	kind  straightKind
	code  opcode
	lanes int
	a, b  Value
	order Order
	home  operand // where in memory the value is, or is stored to
}

type straightKind uint8

const (
	inMemory straightKind = iota
	repeated              // one element of memory, in every lane
	computed
	shuffled
	stored // a
	paused
)

type literalKey struct {
	lanes int
	words [8]uint64
}

// Memory is one of the arrays that straight code reaches.
type Memory byte

// The frame is the code's own memory, and [Entry.Call] is given the input and the output, and returns the one
// element of the result.
const (
	Frame  Memory = frameRegister
	Input  Memory = streamsRegister
	Output Memory = scalarsRegister
	Result Memory = countRegister
)

// A Place is an element of a Memory.
type Place struct {
	Memory  Memory
	Element int
}

func (p Place) operand() operand { return at(byte(p.Memory), 8*p.Element) }

// An Order says, for each lane of a shuffle's result, which lane of the first operand it takes, or with SecondLanes
// added which of the second. With AnyLane it does not matter.
type Order [8]int8

// Values in an Order.
const (
	AnyLane     = -1
	SecondLanes = 8
)

// Width returns the number of lanes in a register of a Supported path.
func Width(path vec.Path) int { return instructionsFor(path, nil).registers().width }

// NewStraight returns empty code for a Supported path.
func NewStraight(path vec.Path) *Straight {
	a := &assembly{}
	return &Straight{assembly: a, set: instructionsFor(path, a).(straightSet), values: make([]straightValue, 1, 64), literals: map[literalKey]Value{}}
}

func (s *Straight) append(v straightValue) Value {
	s.values = append(s.values, v)
	return Value(len(s.values) - 1)
}

// Reserve returns the first of count new elements of the frame. It is aligned for a register that holds them all.
func (s *Straight) Reserve(count int) Place {
	alignment := min(1<<bits.Len(uint(max(count, 1)-1)), 8)
	first := (len(s.frame) + alignment - 1) &^ (alignment - 1)
	s.frame = append(s.frame, make([]float64, first+count-len(s.frame))...)
	return Place{Frame, first}
}

// Constant returns a register's worth of constants.
func (s *Straight) Constant(numbers []float64) Value {
	key := literalKey{lanes: len(numbers)}
	for k, number := range numbers {
		key.words[k] = math.Float64bits(number)
	}
	return s.literal(key)
}

func (s *Straight) literal(key literalKey) Value {
	if s.literals[key] == 0 {
		place := s.Reserve(key.lanes)
		for k, word := range key.words[:key.lanes] {
			s.frame[place.Element+k] = math.Float64frombits(word)
		}
		s.literals[key] = s.Load(key.lanes, place)
	}
	return s.literals[key]
}

// Load returns elements of memory. They are read whenever they are needed, so they must not change from then on.
func (s *Straight) Load(lanes int, from Place) Value {
	return s.append(straightValue{kind: inMemory, lanes: lanes, home: from.operand()})
}

// Broadcast is Load for one element in all lanes.
func (s *Straight) Broadcast(from Place) Value {
	return s.append(straightValue{kind: repeated, lanes: s.set.registers().width, home: from.operand()})
}

// Store writes the first lanes of v to memory.
func (s *Straight) Store(lanes int, to Place, v Value) {
	s.append(straightValue{kind: stored, lanes: lanes, a: v, home: to.operand()})
}

// Shuffle returns lanes of a and b.
func (s *Straight) Shuffle(lanes int, a, b Value, order Order) Value {
	return s.append(straightValue{kind: shuffled, lanes: lanes, a: a, b: b, order: order})
}

// Apply returns op(a, b) for an operation that the package [Computes].
func (s *Straight) Apply(lanes int, op ir.Op, a, b Value) Value {
	return apply(onLanes{s, lanes}, op, a, b)
}

// onLanes is the builder of instructions on so many lanes.
type onLanes struct {
	target *Straight
	lanes  int
}

func (l onLanes) compute(op opcode, a, b Value) Value { return l.target.set.choose(l, op, a, b) }

func (l onLanes) instruction(code opcode, a, b Value) Value {
	return l.target.append(straightValue{kind: computed, code: code, lanes: l.lanes, a: a, b: b})
}

func (l onLanes) Number(value float64) Value {
	return l.target.Constant(slices.Repeat([]float64{value}, l.lanes))
}

// Pause makes the code return to its caller. What follows has an entry of its own.
func (s *Straight) Pause() { s.append(straightValue{kind: paused}) }

// An Entry runs installed straight code, as far as the next pause or the end.
type Entry struct {
	address uintptr
	frame   *float64
	pages   *pages // keeps the code mapped
}

// Call runs the code. The caller sees to it that the arrays are long enough.
func (e *Entry) Call(input, output *float64) float64 { return callStraight(e, input, output) }

// Install returns an entry for the start of the code and one for each pause, and the frame. It fails where the
// system forbids making memory executable.
func (s *Straight) Install() (entries []Entry, frame []float64, err error) {
	starts := s.assemble()
	p, err := newPages(s.code)
	if err != nil {
		return nil, nil, err
	}
	frame = aligned.Vector(max(len(s.frame), 1))
	copy(frame, s.frame)
	for _, start := range starts {
		entries = append(entries, Entry{uintptr(unsafe.Pointer(&p.memory[start])), &frame[0], p})
	}
	return entries, frame, nil
}
