package protocol

import (
	"fmt"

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
		case interface{ GetRecord() []string }:
			for _, extra := range m.GetRecord() {
				used[recordFeature+extra] = true
			}
		}
	})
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
