package check

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer/json"
	"sigs.k8s.io/yaml"
)

const dir = "../kubernetes"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// decode refuses unknown and repeated fields, as the API server does when asked to validate strictly.
func decode(document []byte) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(corev1.AddToScheme, appsv1.AddToScheme, autoscalingv2.AddToScheme)
	if err := builder.AddToScheme(scheme); err != nil {
		return nil, err
	}
	decoder := json.NewSerializerWithOptions(json.DefaultMetaFactory, scheme, scheme, json.SerializerOptions{Yaml: true, Strict: true})
	object, _, err := decoder.Decode(document, nil, nil)
	return object, err
}

// only returns the one object of a type in the files that the kustomization lists.
func only[T runtime.Object](t *testing.T) T {
	t.Helper()
	var kustomization struct{ Resources []string }
	if err := yaml.Unmarshal(must(os.ReadFile(filepath.Join(dir, "kustomization.yaml"))), &kustomization); err != nil {
		t.Fatal(err)
	}
	if files := must(filepath.Glob(filepath.Join(dir, "*.yaml"))); len(files) != len(kustomization.Resources)+1 {
		t.Fatalf("the kustomization lists %v of %v", kustomization.Resources, files)
	}
	var found []T
	for _, name := range kustomization.Resources {
		for document := range bytes.SplitSeq(must(os.ReadFile(filepath.Join(dir, name))), []byte("\n---\n")) {
			object, err := decode(document)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if wanted, ok := object.(T); ok {
				found = append(found, wanted)
			}
		}
	}
	if len(found) != 1 {
		t.Fatalf("there are %d objects of type %T", len(found), *new(T))
	}
	return found[0]
}

func TestDecodingIsStrict(t *testing.T) {
	secret := must(os.ReadFile(filepath.Join(dir, "secret.yaml")))
	for _, mistake := range []string{"tpye: Opaque", "type: Opaque", "immutable: 3"} {
		if _, err := decode(append(slices.Clone(secret), mistake...)); err == nil {
			t.Errorf("%q passed", mistake)
		}
	}
}

func flag(c corev1.Container, name string) string {
	for _, word := range c.Command {
		if value, found := strings.CutPrefix(word, "--"+name+"="); found {
			return value
		}
	}
	return ""
}

// listensOn reports whether the flag's address has the container's port of that name.
func listensOn(c corev1.Container, flagName, portName string) bool {
	return slices.ContainsFunc(c.Ports, func(p corev1.ContainerPort) bool {
		return p.Name == portName && flag(c, flagName) == fmt.Sprint("0.0.0.0:", p.ContainerPort)
	})
}

func TestObjectsReferToEachOther(t *testing.T) {
	service, coordinator, workers := only[*corev1.Service](t), only[*appsv1.StatefulSet](t), only[*appsv1.Deployment](t)
	server, pod := coordinator.Spec.Template.Spec.Containers[0], workers.Spec.Template.Spec
	selects := func(selector map[string]string, template corev1.PodTemplateSpec) bool {
		return labels.SelectorFromSet(selector).Matches(labels.Set(template.Labels))
	}
	memory, limit := resource.MustParse(strings.TrimSuffix(flag(pod.Containers[0], "memory"), "B")), pod.Containers[0].Resources.Limits
	drain := must(time.ParseDuration(flag(pod.Containers[0], "drain-timeout")))
	for what, holds := range map[string]bool{
		"the service selects the coordinator alone": selects(service.Spec.Selector, coordinator.Spec.Template) &&
			!selects(service.Spec.Selector, workers.Spec.Template),
		"each controller selects its own pods": selects(coordinator.Spec.Selector.MatchLabels, coordinator.Spec.Template) &&
			selects(workers.Spec.Selector.MatchLabels, workers.Spec.Template),
		"the access files name the service": flag(server, "advertise") == service.Name && coordinator.Spec.ServiceName == service.Name,
		"the service's ports are served": listensOn(server, "listen", service.Spec.Ports[0].TargetPort.StrVal) &&
			listensOn(server, "http", service.Spec.Ports[1].TargetPort.StrVal),
		"the store is on the volume": server.VolumeMounts[0].Name == coordinator.Spec.VolumeClaimTemplates[0].Name &&
			strings.HasPrefix(flag(server, "dir"), server.VolumeMounts[0].MountPath+"/"),
		"there is one coordinator":          *coordinator.Spec.Replicas == 1,
		"the workers mount the secret":      pod.Volumes[0].Secret.SecretName == only[*corev1.Secret](t).Name,
		"the autoscaler scales the workers": only[*autoscalingv2.HorizontalPodAutoscaler](t).Spec.ScaleTargetRef.Name == workers.Name,
		"a worker has time to drain":        drain < time.Duration(*pod.TerminationGracePeriodSeconds)*time.Second,
		"a worker has a CPU for each slot":  flag(pod.Containers[0], "slots") == limit.Cpu().String(),
		"a worker's peak is within limits":  memory.Value()*5/4 < limit.Memory().Value(),
	} {
		if !holds {
			t.Errorf("it is not so that %s", what)
		}
	}
}

func TestPodsAreRestrictedAndProbed(t *testing.T) {
	for _, pod := range []corev1.PodSpec{only[*appsv1.StatefulSet](t).Spec.Template.Spec, only[*appsv1.Deployment](t).Spec.Template.Spec} {
		c := pod.Containers[0]
		for what, holds := range map[string]bool{
			"is not root":           *pod.SecurityContext.RunAsNonRoot && *pod.SecurityContext.RunAsUser != 0,
			"filters system calls":  pod.SecurityContext.SeccompProfile.Type == corev1.SeccompProfileTypeRuntimeDefault,
			"has no privileges":     !*c.SecurityContext.AllowPrivilegeEscalation && slices.Contains(c.SecurityContext.Capabilities.Drop, "ALL"),
			"has limits":            !c.Resources.Limits.Cpu().IsZero() && !c.Resources.Limits.Memory().IsZero(),
			"is probed where it is": listensOn(c, "probes", c.LivenessProbe.HTTPGet.Port.StrVal) && listensOn(c, "probes", c.ReadinessProbe.HTTPGet.Port.StrVal),
		} {
			if !holds {
				t.Errorf("it is not so that %s %s", c.Name, what)
			}
		}
	}
}
