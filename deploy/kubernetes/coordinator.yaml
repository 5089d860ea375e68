apiVersion: v1
kind: Service
metadata:
  name: optsweep
  labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: coordinator}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: coordinator}
  ports:
    - {name: grpc, port: 7070, targetPort: grpc}
    - {name: https, port: 8080, targetPort: https}
---
# One store has one coordinator. A StatefulSet never runs two pods for one volume, even during an update.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: optsweep-coordinator
  labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: coordinator}
spec:
  serviceName: optsweep
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: optsweep, app.kubernetes.io/component: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch # or each start would open the keys to the group
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: optsweep
          command:
            - coordinator
            - serve
            - --dir=/data/server
            - --listen=0.0.0.0:7070
            - --advertise=optsweep
            - --http=0.0.0.0:8080
            - --probes=0.0.0.0:8081
            - --log-format=json
          env:
            - {name: OPTSWEEP_ACCESS, value: /data/server/client.access}
          ports:
            - {name: grpc, containerPort: 7070}
            - {name: https, containerPort: 8080}
            - {name: probes, containerPort: 8081}
          livenessProbe:
            httpGet: {path: /livez, port: probes}
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: probes}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce] # block storage: the store needs flock and an honest fsync
        resources:
          requests: {storage: 20Gi}
