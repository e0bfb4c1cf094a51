# Draining nodes takes away one ready server at a time.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lvf
spec:
  maxUnavailable: 1
  # A server that is not ready answers nobody, so it must not block a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: lvf
