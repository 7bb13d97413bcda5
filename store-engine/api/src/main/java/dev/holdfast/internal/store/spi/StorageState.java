package dev.holdfast.internal.store.spi;

/** How far a storage can be used at present. */
public enum StorageState {
  USABLE,

  /** The disk is full except for a reserve, which is only for changes that give space back. */
  ON_RESERVE,

  /**
   * The stored data no longer is this opening's. Every call fails until the storage is reopened.
   */
  SUPERSEDED
}
