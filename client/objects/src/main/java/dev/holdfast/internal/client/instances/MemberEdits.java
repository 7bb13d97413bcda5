package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.engine.format.IdSet;

/**
 * What a transaction has done to the members of one stored indexed set. The last edit of an object
 * counts, whether or not the object was a member. Not thread-safe.
 *
 * @param type the class that the new members must have
 * @param created the added objects that are not stored
 */
public record MemberEdits(Class<?> type, IdSet added, IdSet removed, MemberList created) {
  public MemberEdits(Class<?> type) {
    this(type, new IdSet(), new IdSet(), new MemberList());
  }

  public boolean concerns(long id) {
    return added.contains(id) || removed.contains(id);
  }
}
