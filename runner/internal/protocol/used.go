package protocol

import (
	"fmt"
	"strings"
	"unicode"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/structpb"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// walk visits m and every message of ours within it. It does not look at the entries of arrays.
func walk(m protoreflect.Message, visit func(protoreflect.Message)) {
	visit(m)
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case !isOurs(innerMessage(field)):
		case field.IsMap():
			for _, item := range value.Map().Range {
				walk(item.Message(), visit)
			}
		case field.IsList():
			for i := range value.List().Len() {
				walk(value.List().Get(i).Message(), visit)
			}
		default:
			walk(value.Message(), visit)
		}
		return true
	})
}

func addUsed(used set, root protoreflect.Message) {
	walk(root, func(m protoreflect.Message) {
		for field := range m.Range {
			used[fieldName(field)] = true
		}
		switch m := m.Interface().(type) {
		case *pb.Solver:
			if m.GetMethod() != "" {
				used[builtinFeature+m.Method] = true
				addUsedOptions(used, m.Method, m.Options)
			}
		case *pb.Problem, *pb.Binding, *pb.Variable, *pb.Point, *pb.Stop:
			addUsedFunctions(used, m.ProtoReflect())
		case interface{ GetRecord() []string }:
			for _, extra := range m.GetRecord() {
				used[recordFeature+extra] = true
			}
		}
	})
}

// addUsedFunctions takes every text of a message for a formula, so that a new field is covered too.
func addUsedFunctions(used set, m protoreflect.Message) {
	for field, value := range m.Range {
		switch {
		case field.Kind() != protoreflect.StringKind:
		case field.IsList():
			for i := range value.List().Len() {
				addCalls(used, value.List().Get(i).String())
			}
		default:
			addCalls(used, value.String())
		}
	}
}

// addCalls adds each word that stands before a round bracket. Used drops those that name no function.
func addCalls(used set, text string) {
	inName := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }
	for {
		before, after, found := strings.Cut(text, "(")
		if !found {
			return
		}
		before = strings.TrimRightFunc(before, unicode.IsSpace)
		if name := before[len(strings.TrimRightFunc(before, inName)):]; name != "" {
			used[functionFeature+name] = true
		}
		text = after
	}
}

func addUsedOptions(used set, owner string, options *structpb.Struct) {
	for name, value := range options.GetFields() {
		used[optionName(owner, name)] = true
		if word := value.GetStringValue(); word != "" {
			used[optionName(owner, name)+"="+word] = true
		}
		addUsedOptions(used, name, value.GetStructValue())
	}
}

// CheckKnown refuses a message with a field that only a later release knows. Decoding passes over such a field, and
// the rest would describe another problem.
func CheckKnown(root proto.Message) (err error) {
	walk(root.ProtoReflect(), func(m protoreflect.Message) {
		if unknown := m.GetUnknown(); len(unknown) > 0 {
			number, _, _ := protowire.ConsumeTag(unknown)
			err = fmt.Errorf("field %d of %s is unknown to this release", number, m.Descriptor().Name())
		}
	})
	return err
}
