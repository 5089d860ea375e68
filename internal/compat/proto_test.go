package compat

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	_ "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestProto(t *testing.T) {
	f := Facts{}
	protoregistry.GlobalFiles.RangeFilesByPackage("optsweep.v1", func(file protoreflect.FileDescriptor) bool {
		f.addProto(protodesc.ToFileDescriptorProto(file))
		return true
	})
	Keep(t, "proto", f)
}

// addProto covers the wire, JSON and generated code, in which some languages name a module after each file.
func (f Facts) addProto(file *descriptorpb.FileDescriptorProto) {
	scope := file.GetName() + ": "
	f.Add("%spackage %s, in Go %s", scope, file.GetPackage(), file.GetOptions().GetGoPackage())
	f.addTypes(scope, file.MessageType, file.EnumType)
	for _, service := range file.Service {
		for _, m := range service.Method {
			stream := map[bool]string{true: "stream "}
			f.Add("%s%s.%s(%s%s) returns (%s%s)", scope, service.GetName(), m.GetName(),
				stream[m.GetClientStreaming()], m.GetInputType(), stream[m.GetServerStreaming()], m.GetOutputType())
		}
	}
}

func (f Facts) addTypes(scope string, messages []*descriptorpb.DescriptorProto, enums []*descriptorpb.EnumDescriptorProto) {
	for _, enum := range enums {
		for _, value := range enum.Value {
			f.Add("%s%s.%s = %d", scope, enum.GetName(), value.GetName(), value.GetNumber())
		}
	}
	for _, message := range messages {
		name := f.Add("%s%s", scope, message.GetName())
		f.addTypes(name+".", message.NestedType, message.EnumType)
		for _, field := range message.Field {
			kind := field.GetTypeName()
			if kind == "" {
				kind = strings.ToLower(strings.TrimPrefix(field.GetType().String(), "TYPE_"))
			}
			switch {
			case field.GetLabel() == descriptorpb.FieldDescriptorProto_LABEL_REPEATED:
				kind += ", repeated"
			case field.GetProto3Optional():
				kind += ", optional"
			case field.OneofIndex != nil:
				kind += ", in " + message.OneofDecl[field.GetOneofIndex()].GetName()
			}
			f.Add("%s.%s = %d, %s, JSON %s", name, field.GetName(), field.GetNumber(), kind, field.GetJsonName())
		}
	}
}

func TestProtoCheckCanFail(t *testing.T) {
	const text = `name: "a.proto" package: "p"
		message_type {name: "Row" field {name: "f" number: 1 type: TYPE_DOUBLE label: LABEL_OPTIONAL}}
		enum_type {name: "Status" value {name: "OK" number: 0}}
		service {name: "S" method {name: "Watch" input_type: "Row" output_type: "Row" server_streaming: true}}`
	Judge(t, text, func(text string) Facts {
		f, file := Facts{}, new(descriptorpb.FileDescriptorProto)
		Check(t, prototext.Unmarshal([]byte(text), file))
		f.addProto(file)
		return f
	},
		Edit{"number: 1", "number: 2", true}, Edit{`"f"`, `"g"`, true}, Edit{"DOUBLE", "FLOAT", true},
		Edit{"LABEL_OPTIONAL", "LABEL_REPEATED", true}, Edit{"number: 0", "number: 3", true},
		Edit{"streaming: true", "streaming: false", true}, Edit{`"Watch"`, `"Follow"`, true}, Edit{`"p"`, `"q"`, true},
		Edit{"field {", `field {name: "g" number: 2} field {`, false}, Edit{"method {", `method {name: "New"} method {`, false})
}
