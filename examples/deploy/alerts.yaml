# Example rules for Prometheus, for a scrape job called carrel.
groups:
  - name: carrel
    rules:
      - alert: CarrelDown
        expr: up{job="carrel"} == 0 or carrel_database_up == 0
        for: 2m
        annotations: {summary: "The daemon or its database does not answer."}
      - alert: CarrelErrors
        expr: sum(rate(carrel_http_requests_total{status=~"5.."}[5m])) / sum(rate(carrel_http_requests_total[5m])) > 0.02
        for: 10m
        annotations: {summary: "More than 2% of requests fail. The log gives each one's cause."}
      - alert: CarrelSlowCheckouts
        expr: histogram_quantile(0.99, sum by (le) (rate(carrel_http_request_duration_seconds_bucket{route="POST /api/v1/checkouts"}[10m]))) > 0.5
        for: 15m
        annotations: {summary: "Checkouts are slow. Look at the disk and the database."}
      - alert: CarrelPoolExhausted
        expr: rate(go_sql_wait_duration_seconds_total{db_name="carrel"}[5m]) > 1
        for: 10m
        annotations: {summary: "Requests are waiting for database connections."}
      - alert: CarrelScheduledWorkStopped
        expr: increase(carrel_job_runs_total{task="scheduled work", outcome="done"}[15m]) == 0
        for: 5m
        annotations: {summary: "Renewals, losses and pickup windows are not being processed."}
      - alert: CarrelBackupMissed
        expr: carrel_backup_failing == 1 or time() - carrel_backup_last_success_timestamp_seconds > 36 * 3600
        for: 1h
        annotations: {summary: "The daily backup is failing, or has not run."}
      - alert: CarrelNoticesStuck
        expr: min_over_time(carrel_notices_backlog[1h]) > 0
        annotations: {summary: "Notices have been waiting for an hour. Test the mail server on the notices page."}
      - alert: CarrelDeviceOffline
        expr: carrel_device_ready == 0
        for: 15m
        annotations: {summary: "A printer or scanner is offline."}
