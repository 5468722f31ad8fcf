# One gateway, and as many agents as you ask for:
#   GRID_PASSWORD=… GRID_SECRET=… docker compose up --scale agent=4
name: wdgrid

services:
  gateway:
    build: { context: ../.., dockerfile: deploy/Dockerfile, target: gateway }
    environment:
      WDGRID_ROUTER_USERNAME: ci
      WDGRID_ROUTER_PASSWORD: ${GRID_PASSWORD:?Set a password for clients}
      WDGRID_SERVER_REGISTRATION_SECRET: ${GRID_SECRET:?Set a secret for agents}
    ports: ["127.0.0.1:4444:4444"]
    volumes: ["log:/var/lib/wdgrid"]
    stop_grace_period: 40s
    restart: unless-stopped

  agent:
    build: { context: ../.., dockerfile: deploy/Dockerfile, target: agent-chromium }
    environment:
      WDGRID_NODE_GATEWAY: gateway:4443
      WDGRID_NODE_MAX_SESSIONS: "1"
      WDGRID_SERVER_REGISTRATION_SECRET: ${GRID_SECRET:?Set a secret for agents}
    shm_size: 2gb
    # A stopping agent lets its sessions finish.
    stop_grace_period: 10m
    restart: unless-stopped

volumes:
  log:
