# A StatefulSet gives each server a cache that outlives its pod, so it can start while the database is down.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lvf
spec:
  replicas: 2
  serviceName: lvf-servers
  # No server needs another, so one that is not ready must not hold up the rest.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: lvf
  template:
    metadata:
      labels:
        app.kubernetes.io/name: lvf
    spec:
      automountServiceAccountToken: false
      # Otherwise Kubernetes sets LVF_* variables that describe the Services, and lvf warns of them.
      enableServiceLinks: false
      # Longer than limits.stopping_seconds and limits.shutdown_seconds together.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: lvf
      containers:
        - name: lvf
          image: lvf
          args: [serve]
          env:
            - name: LVF_CONFIG
              value: /etc/lvf/lvf.toml
            - name: LVF_DATABASE
              valueFrom:
                secretKeyRef:
                  name: lvf-database
                  key: url
          ports:
            - name: http
              containerPort: 8080
          # A server answers once it has found its database or its cache, and loads the data after that.
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          # A server that has its data stays ready while the database is down.
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          # Raise the memory and the cache's volume for more than about ten million records.
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/lvf, readOnly: true}
            - {name: cache, mountPath: /var/cache/lvf}
            - {name: temporary, mountPath: /tmp}
      volumes:
        - name: settings
          configMap:
            name: lvf
        - name: temporary
          emptyDir:
            sizeLimit: 1Gi
  volumeClaimTemplates:
    - metadata:
        name: cache
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 5Gi
