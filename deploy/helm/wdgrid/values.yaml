credentials:
  # A Secret with the keys username, password and registration-secret. Without one, the chart makes it of the values below.
  existingSecret: ""
  username: ci
  password: ""
  registrationSecret: ""

imagePullSecrets: []

gateway:
  # Build it from deploy/Dockerfile, and push it to a registry of yours.
  image: wdgrid-gateway:0.1.0
  # More than one needs Kafka.
  replicas: 1
  # The volume for the event log and the artifacts, which is not made with Kafka.
  storage:
    size: 10Gi
    className: ""
  resources:
    requests: { cpu: 500m, memory: 256Mi }
    limits: { memory: 2Gi }
  # Further variables, in Kubernetes' form. Any setting can be given as WDGRID_SECTION_KEY.
  env: []

kafka:
  # host:port of an existing cluster. For TLS and SASL, add WDGRID_KAFKA_* to gateway.env.
  # So that the gateways share their screenshots, also add WDGRID_ARTIFACTS_URL=s3://bucket/prefix and AWS_*.
  brokers: []

# What a pool has unless it says otherwise.
poolDefaults:
  replicas: 2
  maxSessions: 1
  sharedMemory: 2Gi
  # How long a stopping agent may wait for its sessions.
  drainSeconds: 3600
  resources:
    requests: { cpu: "1", memory: 1Gi }
    limits: { memory: 4Gi }
  nodeSelector: {}
  tolerations: []
  env: []
  # With keda.enabled, in place of replicas.
  minReplicas: 0
  maxReplicas: 20
  # With keda.enabled: each agent is a Job that runs one session and exits.
  podPerSession: false

# One Deployment or ScaledJob of agents for each entry.
pools:
  chromium:
    image: wdgrid-agent-chromium:0.1.0
    browserName: chrome

ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecret: ""
  # Raise your controller's limits on a body's size and a reply's time here.
  annotations: {}

keda:
  enabled: false

serviceMonitor:
  enabled: false
  labels: {}
