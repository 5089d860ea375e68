# The coordinator makes its own tokens when it first starts, so this begins empty and the workers wait.
# docs/guides/cluster.md shows how to put worker.access in it.
apiVersion: v1
kind: Secret
metadata:
  name: optsweep-worker
  labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: worker}
type: Opaque
