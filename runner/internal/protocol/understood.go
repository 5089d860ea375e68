package protocol

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// understood returns every feature of this build.
func understood() set {
	features := set{}
	addFields(features, (&pb.SubmitRequest{}).ProtoReflect().Descriptor())
	addFields(features, (&pb.WorkResponse{}).ProtoReflect().Descriptor())
	for _, extra := range task.Extras {
		features[recordFeature+extra] = true
	}
	for _, name := range formula.Functions() {
		features[functionFeature+name] = true
	}
	for _, method := range minimize.Methods() {
		if method.Run != nil { // a user's own is an ability
			continue
		}
		features[builtinFeature+method.Name] = true
		for _, spec := range method.Options {
			addOption(features, method.Name, spec.Name, spec.Type.Schema)
		}
	}
	for _, rule := range linesearch.Rules() {
		addOption(features, "line_search", "rule", map[string]any{"enum": []string{rule.Name}})
		for _, spec := range rule.Options {
			addOption(features, "line_search", spec.Name, spec.Type.Schema)
		}
	}
	return features
}

func isOurs(m protoreflect.MessageDescriptor) bool {
	return m != nil && m.ParentFile().Package() == pb.File_optsweep_v1_sweep_proto.Package()
}

func fieldName(field protoreflect.FieldDescriptor) string {
	return fieldFeature + string(field.Parent().Name()) + "." + string(field.Name())
}

func addFields(features set, m protoreflect.MessageDescriptor) {
	for i := range m.Fields().Len() {
		field := m.Fields().Get(i)
		if features[fieldName(field)] {
			continue
		}
		features[fieldName(field)] = true
		if inner := innerMessage(field); isOurs(inner) {
			addFields(features, inner)
		}
	}
}

// innerMessage returns the type of a field's messages, or nil if it holds none.
func innerMessage(field protoreflect.FieldDescriptor) protoreflect.MessageDescriptor {
	if field.IsMap() {
		return field.MapValue().Message()
	}
	return field.Message()
}

// optionName names an option by its owner: a method, or the option that holds it.
func optionName(owner, name string) string { return optionFeature + owner + "." + name }

// addOption adds an option with the words that its JSON schema lists.
func addOption(features set, owner, name string, schema map[string]any) {
	features[optionName(owner, name)] = true
	words, _ := schema["enum"].([]string)
	for _, word := range words {
		features[optionName(owner, name)+"="+word] = true
	}
	alternatives, _ := schema["anyOf"].([]any)
	for _, alternative := range alternatives {
		inner, _ := alternative.(map[string]any)
		addOption(features, owner, name, inner)
	}
}
