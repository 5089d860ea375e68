// Package check decodes the Kubernetes manifests against the API's own types. It is a module of its own, so that
// nothing else depends on those.
package check
