package dev.holdfast.internal.simulator.federation;

/** The situations that a run of several services counts. */
public enum FederationSituation {
  CYCLE_RECLAIMED,
  ROUND_CALLED_OFF,
  CLIENT_MET_FROZEN_OBJECT,
  CRASH_WHILE_FROZEN,
  PEER_WAS_DOWN,
  TARGET_WAS_GONE,
  RELAY_LEFT,
  CHILD_CAME_BACK_TO_THE_OWNER,
  RELAY_RECONNECTED,
  LATE_MESSAGE
}
