package wire

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// filler makes random messages from their descriptors, so a field that is added to one is tested at once.
type filler struct{ *rand.Rand }

func choose[T any](r filler, choices ...T) T { return choices[r.IntN(len(choices))] }

func (r filler) fill(m protoreflect.Message, depth int) {
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if r.IntN(4) == 0 || depth == 0 && field.Message() != nil {
			continue
		}
		switch {
		case field.IsMap():
			entries := m.Mutable(field).Map()
			for range r.IntN(3) {
				entries.Set(r.value(field.MapKey(), field.MapKey().Default(), 0).MapKey(), r.value(field.MapValue(), entries.NewValue(), 0))
			}
		case field.IsList():
			items := m.Mutable(field).List()
			for range r.IntN(4) {
				items.Append(r.value(field, items.NewElement(), depth-1))
			}
		default:
			m.Set(field, r.value(field, m.NewField(field), depth-1))
		}
	}
	if r.IntN(4) == 0 {
		m.SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), r.Uint64()))
	}
}

// value returns one of the same type as empty.
func (r filler) value(field protoreflect.FieldDescriptor, empty protoreflect.Value, depth int) protoreflect.Value {
	if field.Message() != nil {
		r.fill(empty.Message(), depth)
		return empty
	}
	number := choose(r, 0, 1, -1, 200, r.Int64())
	text := choose(r, "", "a", "abc", "acc", "né", strings.Repeat("long", 40))
	return protoreflect.ValueOf(map[protoreflect.Kind]any{
		protoreflect.BoolKind: number > 0, protoreflect.EnumKind: protoreflect.EnumNumber(number),
		protoreflect.Int32Kind: int32(number), protoreflect.Uint32Kind: uint32(number),
		protoreflect.Int64Kind: number, protoreflect.Uint64Kind: uint64(number),
		protoreflect.DoubleKind: choose(r, 0, math.Copysign(0, -1), math.NaN(), r.NormFloat64()),
		protoreflect.StringKind: text, protoreflect.BytesKind: []byte(text),
	}[field.Kind()])
}

func random[M any, P pointerTo[M]](r filler) P {
	m := P(new(M))
	r.fill(m.ProtoReflect(), 4)
	return m
}

// canonical tells apart what proto.Equal does not, such as the two zeros.
func canonical(t testing.TB, m proto.Message) string {
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestLibraryReadsEveryFieldThatIsEncoded(t *testing.T) {
	r := filler{rand.New(rand.NewPCG(1, 1))}
	for range 200 {
		result, row := random[pb.Result](r), random[pb.Row](r)
		leases := []*pb.Lease{random[pb.Lease](r), random[pb.Lease](r)}
		leases = append(leases, leases[1], leases[0]) // which share their parts
		for want, encode := range map[proto.Message]func([]byte) ([]byte, error){
			row:                              func(b []byte) ([]byte, error) { return AppendRow(b, row) },
			&pb.WorkResponse{Leases: leases}: func(b []byte) ([]byte, error) { return AppendLeases(b, leases) },
			&pb.WorkRequest{Completions: []*pb.Completion{{Lease: 7, Result: result}}}: func(b []byte) ([]byte, error) {
				return AppendCompletion(b, 7, result)
			},
		} {
			encoded, err := encode([]byte("before"))
			got := want.ProtoReflect().New().Interface()
			if err != nil || proto.Unmarshal(encoded[len("before"):], got) != nil || canonical(t, got) != canonical(t, want) {
				t.Fatalf("is a new field missing from the encoder? The error is %v, and the library read\n%v\nwant\n%v", err, got, want)
			}
		}
	}
}

func TestInvalidTextIsNotEncoded(t *testing.T) {
	for _, r := range []*pb.Result{{Message: "\xff"}, {Counters: map[string]float64{"\xff": 1}}, {Detail: &pb.Detail{Diagnostics: &pb.Diagnostics{Verdict: "\xff"}}}} {
		if _, err := AppendCompletion(nil, 1, r); err == nil {
			t.Errorf("%v was encoded", r)
		}
	}
}

// decodesAsTheLibrary also checks that nothing decoded refers to the input.
func decodesAsTheLibrary(t *testing.T, encoded []byte, kind proto.Message) {
	t.Helper()
	if _, isRequest := kind.(*pb.WorkRequest); isRequest {
		visitsAsTheLibraryDecodes(t, encoded)
		return
	}
	got, want := kind.ProtoReflect().New().Interface(), kind.ProtoReflect().New().Interface()
	input := slices.Clone(encoded)
	err, wantErr := Unmarshal(input, got), proto.Unmarshal(encoded, want)
	clear(input)
	if (err == nil) != (wantErr == nil) || err == nil && canonical(t, got) != canonical(t, want) {
		t.Fatalf("%x gives the error %v and\n%v\nwant %v and\n%v", encoded, err, got, wantErr, want)
	}
}

// visitsAsTheLibraryDecodes checks the results that are shown, and that the parts which are kept say the same.
func visitsAsTheLibraryDecodes(t *testing.T, encoded []byte) {
	t.Helper()
	var got, want pb.WorkRequest
	var shown []*pb.Completion
	var kept []Parts
	input := slices.Clone(encoded)
	err := VisitCompletions(input, &got, func(lease uint64, result *pb.Result, parts Parts) {
		// Cloning would drop a negative zero.
		c := &pb.Completion{}
		_ = proto.Unmarshal([]byte(canonical(t, &pb.Completion{Lease: lease, Result: result})), c)
		shown, kept = append(shown, c), append(kept, parts)
	})
	clear(input)
	if wantErr := proto.Unmarshal(encoded, &want); (err == nil) != (wantErr == nil) {
		t.Fatalf("%x gives the error %v, want %v", encoded, err, wantErr)
	} else if err != nil {
		return
	}
	for _, c := range want.Completions {
		c.ProtoReflect().SetUnknown(nil)
	}
	if got.Completions = shown; canonical(t, &got) != canonical(t, &want) {
		t.Fatalf("%x gives\n%v\nwant\n%v", encoded, &got, &want)
	}
	for i, parts := range kept {
		result, joined := want.Completions[i].Result, &pb.Result{}
		err := proto.Unmarshal(parts.Compact, joined)
		if err != nil || joined.TaskId != nil || joined.Detail != nil {
			t.Fatalf("the compact part of %v is %v, %v", result, joined, err)
		}
		if joined.TaskId = result.GetTaskId(); parts.Detail != nil {
			joined.Detail = &pb.Detail{}
			err = proto.Unmarshal(parts.Detail, joined.Detail)
		}
		if err != nil || canonical(t, joined) != canonical(t, result) {
			t.Fatalf("the parts of %v make %v, %v", result, joined, err)
		}
	}
}

func TestDecodingAgreesWithTheLibraryOnSoundAndDamagedInput(t *testing.T) {
	r := filler{rand.New(rand.NewPCG(2, 2))}
	for range 100 {
		for _, m := range []proto.Message{random[pb.WorkRequest](r), random[pb.WorkResponse](r), random[pb.WatchResponse](r), random[pb.ResultsResponse](r)} {
			encoded := []byte(canonical(t, m))
			decodesAsTheLibrary(t, slices.Concat(encoded, encoded), m)
			for range min(10, len(encoded)) {
				at := r.IntN(len(encoded))
				damaged := slices.Clone(encoded)
				damaged[at] ^= 1 << r.IntN(8)
				decodesAsTheLibrary(t, damaged, m)
				decodesAsTheLibrary(t, encoded[:at], m)
			}
		}
	}
}

func TestRepeatedPartsAreMergedAndNoNeighbourChanges(t *testing.T) {
	r := filler{rand.New(rand.NewPCG(3, 3))}
	field := func(number protowire.Number, values ...string) []byte {
		return protowire.AppendString(protowire.AppendTag(nil, number, protowire.BytesType), strings.Join(values, ""))
	}
	for range 100 {
		first, second := canonical(t, random[pb.Lease](r)), canonical(t, random[pb.Lease](r))
		decodesAsTheLibrary(t, slices.Concat(field(leasesField, first), field(leasesField, first, second)), &pb.WorkResponse{})
		first, second = canonical(t, random[pb.Completion](r)), canonical(t, random[pb.Completion](r))
		visitsAsTheLibraryDecodes(t, slices.Concat(field(completionsField, first, second), field(completionsField, first)))
		first, second = canonical(t, random[pb.Row](r)), canonical(t, random[pb.Row](r))
		decodesAsTheLibrary(t, slices.Concat(field(watchRowsField, first), field(watchRowsField, first, second)), &pb.WatchResponse{})
	}
}
