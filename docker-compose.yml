# What `tailswap up` runs, in containers, with Grafana. See docs/production.md.
# A variable with no value is passed on from your shell or from .env, if it is set there.
# `python -m deploy.from_table` writes the blocks "From the table", here and in other files.

x-tailswap: &tailswap
  image: tailswap:local
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    kafka: {condition: service_healthy}
  healthcheck:
    test:
      - CMD-SHELL
      - >-
        python -c "import sys, urllib.request; urllib.request.urlopen(sys.argv[1])"
        http://127.0.0.1:$${TAILSWAP_HTTP_PORT:-$$TAILSWAP_BOARD_PORT}/healthz
    interval: 10s
    timeout: 5s
    # On another kind of processor than the image was built on, the solver compiles again.
    start_period: 3m

x-settings: &settings
  TAILSWAP_KAFKA_SERVERS: kafka:19092
  TAILSWAP_HTTP_HOST: 0.0.0.0
  TAILSWAP_KAFKA_PREFIX:
  TAILSWAP_KAFKA_PARTITIONS:
  TAILSWAP_KAFKA_SESSION_SECONDS:
  TAILSWAP_KAFKA_TIMEOUT_SECONDS:
  TAILSWAP_LOG_LEVEL:
  TAILSWAP_LOG_FORMAT:
  TAILSWAP_SOLVER_PROCESSES:
  TAILSWAP_TICK_SECONDS:
  TAILSWAP_PUBLISHING:
  TAILSWAP_OVERDUE_MINUTES:
  TAILSWAP_RETIRE_MINUTES:
  TAILSWAP_MAX_FLIGHTS:
  TAILSWAP_METHOD:
  TAILSWAP_CREW_METHOD:
  TAILSWAP_CREW_RULES:
  TAILSWAP_SOLVE_SECONDS:
  TAILSWAP_IMPROVE_SECONDS:
  TAILSWAP_WAIT_SECONDS:
  TAILSWAP_SOLVER_THREADS:
  TAILSWAP_FREEZE_MINUTES:
  TAILSWAP_LOOK_AHEAD_MINUTES:
  TAILSWAP_POSITION_TARGETS:
  TAILSWAP_WARM_START:
  TAILSWAP_ROLL_MINUTES:
  TAILSWAP_CHANGE_PRICE:
  TAILSWAP_HOLD_SECONDS:
  TAILSWAP_REBOOK_SECONDS:
  TAILSWAP_REBOOKING_CHANGE_PRICE:

services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_LISTENERS: PLAINTEXT://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_NODE_ID: "1"
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: PLAINTEXT
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "2"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: "2"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_GROUP_COORDINATOR_APPEND_LINGER_MS: "0"
      KAFKA_LOG_CLEANER_DEDUPE_BUFFER_SIZE: "33554432"
      KAFKA_BROKER_HEARTBEAT_INTERVAL_MS: "1000"
      KAFKA_BROKER_SESSION_TIMEOUT_MS: "5000"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, "localhost:19092"]
      interval: 15s
      timeout: 15s
      start_period: 1m

  # From the table: containers
  schedule-state:
    <<: *tailswap
    # The one service that builds the image which all run.
    build: {context: ., dockerfile: deploy/Dockerfile}
    pull_policy: build
    command: [run, schedule_state]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9101"}

  disruption-detection:
    <<: *tailswap
    command: [run, disruption_detection]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9102"}

  aircraft-recovery:
    <<: *tailswap
    command: [run, aircraft_recovery]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9103"}

  crew-resolution:
    <<: *tailswap
    command: [run, crew_resolution]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9104"}

  plan-publishing:
    <<: *tailswap
    command: [run, plan_publishing]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9105"}

  passenger-recovery:
    <<: *tailswap
    command: [run, passenger_recovery]
    environment: {<<: *settings, TAILSWAP_HTTP_PORT: "9106"}

  # End.
  ops-board:
    <<: *tailswap
    command: [run, ops_board]
    ports: ["127.0.0.1:8080:8080"]
    environment:
      <<: *settings
      TAILSWAP_BOARD_HOST: 0.0.0.0
      TAILSWAP_BOARD_PORT: "8080"
      TAILSWAP_BOARD_CONTROLLERS: ${TAILSWAP_BOARD_CONTROLLERS:?put NAME:TOKEN in .env, see docs/production.md}
      # From the table: watched
      TAILSWAP_BOARD_SERVICES: "\
        schedule_state=http://schedule-state:9101,\
        disruption_detection=http://disruption-detection:9102,\
        aircraft_recovery=http://aircraft-recovery:9103,\
        crew_resolution=http://crew-resolution:9104,\
        plan_publishing=http://plan-publishing:9105,\
        passenger_recovery=http://passenger-recovery:9106"
      # End.
      TAILSWAP_BOARD_HOSTNAMES:
      TAILSWAP_BOARD_STALE_SECONDS:
      TAILSWAP_BOARD_SOLVE_SECONDS:
      TAILSWAP_BOARD_ANSWER_SECONDS:

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./shared/tailswap/streaming/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s

  grafana:
    image: grafana/grafana:13.3.3
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: {condition: service_healthy}
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?put one in .env, see docs/production.md}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/operations.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      start_period: 1m

volumes:
  kafka:
  prometheus:
  grafana:
