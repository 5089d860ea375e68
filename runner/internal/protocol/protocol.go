// Package protocol says what one release of optsweep may ask of another.
//
// A feature is a part of a task that a worker might not understand: a field of a message, a built-in method, an
// option or one of its words, a function of the notation, or an extra to record. Workers announce theirs, and a task
// goes only to one that has all that it uses. Both lists are read from the messages' descriptors, the methods' registry
// and the notation, so a new field, method, option or function is a feature without being declared. Those of the first
// release are common to all, and go unsaid.
package protocol

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
)

// Version counts the changes to the rules of the workers' stream. A coordinator serves workers of its own version
// and of earlier ones, so it is upgraded first.
const Version = 2

// The kinds of feature.
const (
	fieldFeature    = "field:"
	builtinFeature  = "builtin:"
	optionFeature   = "option:"
	recordFeature   = "record:"
	functionFeature = "function:"
)

//go:embed first_release.txt
var firstRelease string

type set map[string]bool

// added holds what this build understands and the first release did not.
var added = sync.OnceValue(func() set {
	features := understood()
	for feature := range strings.FieldsSeq(firstRelease) {
		delete(features, feature)
	}
	return features
})

// Features returns what a worker of this build announces.
func Features() []string { return slices.Sorted(maps.Keys(added())) }

// Used returns the features in the messages, which are sweeps, tasks or parts of them.
func Used(messages ...proto.Message) []string {
	used := set{}
	for _, m := range messages {
		addUsed(used, m.ProtoReflect())
	}
	maps.DeleteFunc(used, func(feature string, _ bool) bool { return !added()[feature] })
	return slices.Sorted(maps.Keys(used))
}

// Describe names a feature for people. It returns false for any other text.
func Describe(feature string) (string, bool) {
	for kind, format := range map[string]string{
		fieldFeature: "the field %s", builtinFeature: "the method %s", optionFeature: "the option %s", recordFeature: "record: %s",
		functionFeature: "the function %s",
	} {
		if name, found := strings.CutPrefix(feature, kind); found {
			return fmt.Sprintf(format, name), true
		}
	}
	return feature, false
}
