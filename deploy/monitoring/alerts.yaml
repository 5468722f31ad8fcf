# Prometheus alert rules. Each gateway reports slots, nodes and queues for the whole grid, so those take the maximum.
groups:
  - name: wdgrid
    rules:
      - alert: WdgridDown
        expr: absent(wdgrid_log_up)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No gateway can be scraped.

      - alert: WdgridEventLogDown
        expr: wdgrid_log_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot use its event log. Running tests go on, and no new one starts."

      - alert: WdgridNoNodes
        expr: max by (job) (wdgrid_nodes{state="up"}) == 0 and max by (job) (wdgrid_queue_depth) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Requests are waiting, and no node is up.

      - alert: WdgridNodesUnwell
        expr: max by (job, state) (wdgrid_nodes{state=~"quarantined|unreachable"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} node(s) are {{ $labels.state }}. The console says why."

      - alert: WdgridLogLagging
        expr: wdgrid_log_lag_events > 1000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} events behind its log."

      - alert: WdgridRequestsTimeOut
        expr: sum by (job) (increase(wdgrid_sessions_ended_total{reason="queue-timeout"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Requests time out in the queue. `wdgrid replay --session` tells why one waited.

      - alert: WdgridBrowsersFail
        expr: |
          sum by (job) (rate(wdgrid_sessions_ended_total{reason=~"start-failed|driver-crashed|node-lost"}[15m]))
            / sum by (job) (rate(wdgrid_sessions_ended_total[15m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of the sessions fail to start, crash or lose their node."

      - alert: WdgridTracesDropped
        expr: increase(wdgrid_traces_dropped_total[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot store all traces, so stories will have gaps."

      - alert: WdgridTeamAtQuota
        expr: |
          max by (job, team) (wdgrid_team_longest_wait_seconds) > 60
            and max by (job, team) (wdgrid_team_sessions) >= max by (job, team) (wdgrid_team_max_sessions)
        for: 15m
        labels: { severity: info }
        annotations:
          summary: "Team {{ $labels.team }} keeps waiting for its own quota."
