{{- range $key, $given := .Values.pools }}
{{- $pool := mergeOverwrite (deepCopy $.Values.poolDefaults) $given }}
{{- $labels := include "wdgrid.labels" (list $ (printf "agent-%s" $key)) }}
{{- if not $pool.podPerSession }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "wdgrid.name" $ }}-agent-{{ $key }}
spec:
  {{- if not $.Values.keda.enabled }}
  replicas: {{ $pool.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  template: {{- include "wdgrid.agentPod" (list $ $key $pool) | nindent 4 }}
{{- else if not $.Values.keda.enabled }}
{{- fail (printf "pools.%s.podPerSession needs keda.enabled" $key) }}
{{- end }}
{{- end }}
