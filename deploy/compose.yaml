# Two nodes on one PostgreSQL, reachable from this machine alone:
#   export HOLDFAST_ADMIN_TOKEN=... HOLDFAST_DATABASE_PASSWORD=...
#   docker compose -f deploy/compose.yaml up --build
x-node: &node
  build: {context: .., dockerfile: deploy/Dockerfile}
  depends_on:
    postgres: {condition: service_healthy}
  restart: unless-stopped
  stop_grace_period: 60s
  environment:
    HOLDFAST_DATABASE: jdbc:postgresql://postgres/holdfast?user=holdfast
    HOLDFAST_DATABASE_PASSWORD: ${HOLDFAST_DATABASE_PASSWORD:?choose a password}
    HOLDFAST_ADMIN_TOKEN: ${HOLDFAST_ADMIN_TOKEN:?choose a long random token}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: holdfast
      POSTGRES_PASSWORD: ${HOLDFAST_DATABASE_PASSWORD:?choose a password}
    healthcheck:
      test: [CMD, pg_isready, --username=holdfast]
      interval: 2s
    volumes: ["postgres:/var/lib/postgresql/data"]

  node1:
    <<: *node
    command: [serve, --host, 0.0.0.0, --allow-plain-http, --advertise, "http://node1:8080"]
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["node1:/data"]

  node2:
    <<: *node
    command: [serve, --host, 0.0.0.0, --allow-plain-http, --advertise, "http://node2:8080"]
    ports: ["127.0.0.1:8082:8080"]
    volumes: ["node2:/data"]

volumes:
  postgres:
  node1:
  node2:
