package dev.holdfast.internal.relational.sql;

/** The right to write a store, good until the fence in its {@link StoreRow} moves on. */
public record WriteClaim(String key, long storeId, String owner, long fence) {
  public static WriteClaim of(StoreRow row) {
    return new WriteClaim(row.key, row.id, row.owner, row.fence);
  }

  /** Returns the claim after one more write. */
  public WriteClaim next() {
    return new WriteClaim(key, storeId, owner, fence + 1);
  }

  public ValueTable<Long> objects() {
    return ValueTable.objects(storeId);
  }

  public ValueTable<byte[]> entries() {
    return ValueTable.entries(storeId);
  }
}
