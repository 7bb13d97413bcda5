package dev.holdfast.internal.relational;

/** The right to write a store, good until the fence in its {@link StoreRow} moves on. */
record Claim(String key, long storeId, String owner, long fence) {
  static Claim of(StoreRow row) {
    return new Claim(row.key, row.id, row.owner, row.fence);
  }

  /** The claim after one more write. */
  Claim next() {
    return new Claim(key, storeId, owner, fence + 1);
  }

  ValueTable<Long> objects() {
    return ValueTable.objects(storeId);
  }

  ValueTable<byte[]> entries() {
    return ValueTable.entries(storeId);
  }
}
