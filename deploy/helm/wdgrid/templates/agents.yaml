{{- range $key, $given := .Values.pools }}
{{- $pool := mergeOverwrite (deepCopy $.Values.poolDefaults) $given }}
{{- $labels := include "wdgrid.labels" (list $ (printf "agent-%s" $key)) }}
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
  template:
    metadata:
      labels: {{- $labels | nindent 8 }}
      annotations:
        checksum/credentials: {{ toJson $.Values.credentials | sha256sum }}
    spec:
      {{- include "wdgrid.pod" $ | nindent 6 }}
      # SIGTERM drains an agent, so it needs no hook.
      terminationGracePeriodSeconds: {{ int $pool.drainSeconds }}
      nodeSelector: {{ toJson $pool.nodeSelector }}
      tolerations: {{ toJson $pool.tolerations }}
      containers:
        - name: agent
          image: {{ required (printf "Set pools.%s.image" $key) $pool.image | quote }}
          {{- include "wdgrid.container" $ | nindent 10 }}
          env:
            - name: WDGRID_NODE_GATEWAY
              value: {{ include "wdgrid.name" $ }}-gateways:4443
            - name: WDGRID_NODE_MAX_SESSIONS
              value: {{ $pool.maxSessions | quote }}
            - name: WDGRID_NODE_OVERRIDE_MAX_SESSIONS
              value: "true"
            - name: WDGRID_SERVER_REGISTRATION_SECRET
              valueFrom:
                secretKeyRef: {{ include "wdgrid.secretKey" (list $ "registration-secret") }}
            {{- with $pool.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: http, containerPort: 5555 }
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
