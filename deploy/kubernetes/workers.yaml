# It sets no replicas, since the autoscaler below owns that number.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: optsweep-worker
  labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: worker}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 120 # more than --drain-timeout, so that what still runs is handed back
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: optsweep
          command:
            - worker
            - --access=/access/worker.access
            - --wait-for-access
            - --slots=2
            - --memory=3GiB
            - --drain-timeout=110s
            - --probes=0.0.0.0:8081
            - --log-format=json
          ports:
            - {name: probes, containerPort: 8081}
          livenessProbe:
            httpGet: {path: /livez, port: probes}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: probes}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: # a CPU for each slot, and a third more than --memory
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: access, mountPath: /access, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: access
          secret: {secretName: optsweep-worker, defaultMode: 288} # 0440
        - name: tmp # for solvers and problems that are programs
          emptyDir: {sizeLimit: 1Gi}
---
# A worker with tasks uses all of its CPUs and one without uses none, so their load says whether tasks wait.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: optsweep-worker
  labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: worker}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: optsweep-worker}
  minReplicas: 1
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    scaleDown: # it may choose a busy worker, whose long task then starts again
      stabilizationWindowSeconds: 900
