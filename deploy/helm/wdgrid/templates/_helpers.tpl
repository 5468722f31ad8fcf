{{- define "wdgrid.name" -}}
{{ .Release.Name | trunc 40 | trimSuffix "-" }}
{{- end }}

{{- define "wdgrid.secretName" -}}
{{ .Values.credentials.existingSecret | default (include "wdgrid.name" .) }}
{{- end }}

{{/* Takes the root and a component's name. */}}
{{- define "wdgrid.labels" -}}
app.kubernetes.io/name: wdgrid
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . | quote }}
{{- end }}

{{/* Takes the root and a key of the Secret. */}}
{{- define "wdgrid.secretKey" -}}
{ name: {{ include "wdgrid.secretName" (first .) | quote }}, key: {{ last . }} }
{{- end }}

{{- define "wdgrid.pod" -}}
# A Service's variables would start with WDGRID_, as settings do.
enableServiceLinks: false
automountServiceAccountToken: false
imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
securityContext:
  runAsNonRoot: true
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
{{- end }}

{{- define "wdgrid.container" -}}
securityContext:
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
{{- end }}
