package dev.holdfast.internal.store.spi;

/** What a storage is good for at present. */
public enum StorageState {
  USABLE,

  /** Its disk is full but for a reserve, which is only for changes that give space back. */
  ON_RESERVE,

  /**
   * What is stored is no longer what this opening wrote. It refuses all until it is opened anew.
   */
  SUPERSEDED
}
