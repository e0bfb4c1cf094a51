# What callers use. It leads only to servers that are ready.
apiVersion: v1
kind: Service
metadata:
  name: lvf
spec:
  selector:
    app.kubernetes.io/name: lvf
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# What Prometheus uses. Its DNS name lists every server, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: lvf-servers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: lvf
  ports:
    - {name: http, port: 8080, targetPort: http}
