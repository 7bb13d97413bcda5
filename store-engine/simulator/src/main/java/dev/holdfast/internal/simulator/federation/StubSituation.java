package dev.holdfast.internal.simulator.federation;

/** The situations that a run of clients with references into a peer counts. */
public enum StubSituation {
  KEPT_ONLY_FOR_CLIENT,
  LATE_FETCH,
  LATE_REPORT,
  COMMIT_SET_ASIDE,
  COMMIT_RETRIED,
  REPLICA_CRASHED,
  SERVICE_CRASHED,
  SNAPSHOT_OF_REPLACED_COPY,
  STUB_OUTLIVED_ITS_OBJECT,
  RELAY_MOVED_BELOW_ANOTHER,
  RELAY_LEFT
}
