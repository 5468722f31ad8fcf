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
kind: {{ ternary "ScaledJob" "ScaledObject" $pool.podPerSession }}
metadata:
  name: {{ $name }}-agent-{{ $key }}
spec:
  {{- if $pool.podPerSession }}
  # KEDA starts as many jobs as the demand exceeds those that it has, and the demand counts running sessions too.
  jobTargetRef:
    backoffLimit: 0
    template: {{- include "wdgrid.agentPod" (list $ $key $pool) | nindent 6 }}
  # Otherwise an upgrade of the chart would delete the jobs that are running tests.
  rollout: { strategy: gradual }
  successfulJobsHistoryLimit: 0
  failedJobsHistoryLimit: 5
  {{- else }}
  scaleTargetRef:
    name: {{ $name }}-agent-{{ $key }}
  {{- end }}
  minReplicaCount: {{ $pool.minReplicas }}
  maxReplicaCount: {{ $pool.maxReplicas }}
  pollingInterval: {{ ternary 5 10 $pool.podPerSession }}
  triggers:
    # The selenium-grid scaler counts only nodes whose browser has exactly the version that its trigger names.
    - type: metrics-api
      authenticationRef:
        name: {{ $name }}
      metadata:
        url: http://{{ $name }}.{{ $.Release.Namespace }}:4444/wdgrid/demand?browserName={{ required (printf "Set pools.%s.browserName" $key) $pool.browserName | urlquery }}
        authMode: basic
        valueLocation: sessions
        targetValue: {{ ternary 1 $pool.maxSessions $pool.podPerSession | quote }}
{{- end }}
{{- end }}
