{{- $labels := include "wdgrid.labels" (list . "gateway") }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "wdgrid.name" . }}
  labels: {{- $labels | nindent 4 }}
spec:
  selector: {{- $labels | nindent 4 }}
  ports:
    - { name: http, port: 4444, targetPort: http }
    - { name: grpc, port: 4443, targetPort: grpc }
---
# Agents link to every address of this name, also while a gateway is not ready.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "wdgrid.name" . }}-gateways
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- $labels | nindent 4 }}
  ports:
    - { name: grpc, port: 4443, targetPort: grpc }
