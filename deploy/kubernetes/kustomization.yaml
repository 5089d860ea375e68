# kubectl apply -k deploy/kubernetes, after naming your image below. docs/guides/cluster.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinator.yaml
  - secret.yaml
  - workers.yaml
images:
  - name: optsweep
    newName: registry.example.org/optsweep
    newTag: latest
