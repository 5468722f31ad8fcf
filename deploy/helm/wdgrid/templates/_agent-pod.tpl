{{/* The template of a pool's pods. Takes the root, the pool's key and its values. */}}
{{- define "wdgrid.agentPod" -}}
{{- $root := index . 0 }}
{{- $key := index . 1 }}
{{- $pool := index . 2 -}}
metadata:
  labels: {{- include "wdgrid.labels" (list $root (printf "agent-%s" $key)) | nindent 4 }}
  annotations:
    checksum/credentials: {{ toJson $root.Values.credentials | sha256sum }}
spec:
  {{- include "wdgrid.pod" $root | nindent 2 }}
  {{- if $pool.podPerSession }}
  restartPolicy: Never
  {{- end }}
  # SIGTERM drains an agent, so it needs no hook.
  terminationGracePeriodSeconds: {{ int $pool.drainSeconds }}
  nodeSelector: {{ toJson $pool.nodeSelector }}
  tolerations: {{ toJson $pool.tolerations }}
  containers:
    - name: agent
      image: {{ required (printf "Set pools.%s.image" $key) $pool.image | quote }}
      {{- include "wdgrid.container" $root | nindent 6 }}
      env:
        - name: WDGRID_NODE_GATEWAY
          value: {{ include "wdgrid.name" $root }}-gateways:4443
        - name: WDGRID_NODE_MAX_SESSIONS
          value: {{ ternary 1 $pool.maxSessions $pool.podPerSession | quote }}
        {{- if $pool.podPerSession }}
        - name: WDGRID_NODE_DRAIN_AFTER_SESSION_COUNT
          value: "1"
        {{- end }}
        - name: WDGRID_NODE_OVERRIDE_MAX_SESSIONS
          value: "true"
        - name: WDGRID_SERVER_REGISTRATION_SECRET
          valueFrom:
            secretKeyRef: {{ include "wdgrid.secretKey" (list $root "registration-secret") }}
        {{- with $pool.env }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      ports:
        - { name: http, containerPort: 5555, protocol: TCP }
      # An agent's /readyz fails while it is full, which is no fault.
      readinessProbe:
        httpGet: { path: /status, port: http }
        timeoutSeconds: 5
      livenessProbe:
        httpGet: { path: /status, port: http }
        timeoutSeconds: 10
        failureThreshold: 6
      resources: {{ toJson $pool.resources }}
      volumeMounts:
        - { name: shm, mountPath: /dev/shm }
        - { name: data, mountPath: /var/lib/wdgrid }
  volumes:
    - name: shm
      emptyDir: { medium: Memory, sizeLimit: {{ $pool.sharedMemory | quote }} }
    - name: data
      emptyDir: {}
{{- end }}
