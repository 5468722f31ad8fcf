{{- with .Values.credentials }}
{{- if not .existingSecret }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "wdgrid.name" $ }}
stringData:
  username: {{ .username | quote }}
  password: {{ required "Set credentials.password, or credentials.existingSecret" .password | quote }}
  registration-secret: {{ required "Set credentials.registrationSecret, or credentials.existingSecret" .registrationSecret | quote }}
{{- end }}
{{- end }}
