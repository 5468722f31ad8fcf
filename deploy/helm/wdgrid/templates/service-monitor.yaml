{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "wdgrid.name" . }}
  labels: {{ toJson .Values.serviceMonitor.labels }}
spec:
  selector:
    matchLabels: {{- include "wdgrid.labels" (list . "gateway") | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      basicAuth:
        username: {{ include "wdgrid.secretKey" (list . "username") }}
        password: {{ include "wdgrid.secretKey" (list . "password") }}
{{- end }}
