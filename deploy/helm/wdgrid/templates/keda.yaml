{{- if .Values.keda.enabled }}
{{- $name := include "wdgrid.name" . }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: {{ $name }}
spec:
  secretTargetRef:
    {{- range list "username" "password" }}
    - { parameter: {{ . }}, name: {{ include "wdgrid.secretName" $ | quote }}, key: {{ . }} }
    {{- end }}
{{- range $key, $given := .Values.pools }}
{{- $pool := mergeOverwrite (deepCopy $.Values.poolDefaults) $given }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ $name }}-agent-{{ $key }}
spec:
  scaleTargetRef:
    name: {{ $name }}-agent-{{ $key }}
  minReplicaCount: {{ $pool.minReplicas }}
  maxReplicaCount: {{ $pool.maxReplicas }}
  pollingInterval: 10
  triggers:
    # The selenium-grid scaler counts only nodes whose browser has exactly the version that its trigger names.
    - type: metrics-api
      authenticationRef:
        name: {{ $name }}
      metadata:
        url: http://{{ $name }}.{{ $.Release.Namespace }}:4444/wdgrid/demand?browserName={{ required (printf "Set pools.%s.browserName" $key) $pool.browserName | urlquery }}
        authMode: basic
        valueLocation: sessions
        targetValue: {{ $pool.maxSessions | quote }}
{{- end }}
{{- end }}
